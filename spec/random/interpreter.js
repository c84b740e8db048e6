// Runs a random program on the public surface, and keeps a ledger of what happens.
//
// A `place` says where code stands:
//   isProtected  a cancel of the root need not stop it at once (a shield, cleanup, shared work)
//   isFree       the root need not wait for it either
//   isCleanup    a canceled task has started it, so a later cancel of the root does not reach it
//   inGroup      its failure may be outrun by a sibling's
//   isShared     its failure may have several waiters
//   task         what has happened so far in the task that runs it
// grace.js and commit.js add to it.
import { AsyncLocalStorage } from 'node:async_hooks';
import { CPromise, currentScope, formatTree, lazy, limiter, someFirst, taskGroup, wait } from '../../lib/index.ts';
import { watchCommits } from './commit.js';
import { watchGrace } from './grace.js';

export const storage = new AsyncLocalStorage();
const sleep = (ms, value) => new Promise(resolve => setTimeout(resolve, ms, value));

function* plainStep(work) {
  return yield work;
}
const typedStep = work => (CPromise.isCPromise(work) ? work : wait(work));

const hasCommit = body => JSON.stringify(body).includes('commit');

/** `injection` is what to do at the point of that number: cancel the root, cancel the task, or throw. */
export function interpret(program, injection) {
  const ledger = {
    points: 0,
    faults: [],
    errors: [],
    running: new Set(),
    owed: new Set(),
    commits: [],
    rootCall: {},
    checked: { grace: 0, commit: 0, groups: 0 },
    isDisturbed: false,
    isRootCanceled: false,
    signal: new AbortController().signal,
  };
  const expect = (holds, fault) => holds || ledger.faults.push(fault);
  const isStoppedByRoot = place => ledger.isRootCanceled && !place.isProtected && !place.isCleanup;
  const limiters = {};
  const limiterWith = grace => (limiters[grace] ??= limiter({ concurrency: 2, rate: 3, per: 2, grace }));
  const graces = watchGrace(ledger, { expect, createError });
  const commits = watchCommits(ledger, { expect });
  const sharedRuns = [];
  let contexts = 0;

  function createError(place, isUnwinding) {
    const error = program.hasStacks ? new Error('injected') : {};
    Object.assign(error, { id: ledger.errors.length, reports: 0, isHandled: false, isShared: place.isShared });
    error.mayBeOutrun = place.inGroup && !(isUnwinding && isStoppedByRoot(place));
    ledger.errors.push(error);
    ledger.isDisturbed = true;
    return error;
  }

  function handle(error) {
    ledger.isDisturbed = true;
    if (error.id !== undefined) error.isHandled = true;
    error.errors?.forEach(handle);
  }

  ledger.cancelRoot = () => {
    // The flag is set first, since cancel handlers run within the call.
    const wasCanceled = ledger.isRootCanceled;
    ledger.isRootCanceled = ledger.isDisturbed = true;
    if (!ledger.cancel()) ledger.isRootCanceled = wasCanceled;
  };

  /** A point where something may be injected. */
  function point(place) {
    expect(storage.getStore() === place.context, 'code ran in another async context');
    if (ledger.points++ !== injection?.at) return;
    ledger.isDisturbed = true;
    if (injection.what === 'root') ledger.cancelRoot();
    else if (injection.what === 'task') place.scope.cancel();
    else throw createError(place, place.scope.isCanceled);
  }

  /** Notes that something must happen exactly once, and gives the function that notes that it has. */
  function owe(what) {
    const debt = { what };
    ledger.owed.add(debt);
    return () => expect(ledger.owed.delete(debt), `${what} happened twice`);
  }

  const protect = (place, more) => ({ ...place, isProtected: true, ...more });

  const free = (place, more) =>
    protect(place, { isFree: true, owners: [], grace: undefined, call: undefined, ...more });

  /** `ownGrace`, `isCommit` and `call` are about this task alone, and not about those within it. */
  function taskOf(body, { ownGrace, isCommit, call, ...outer }) {
    return function* () {
      const task = {};
      const place = { ...outer, scope: this, defers: [], task, owners: [...outer.owners, task] };
      if (ownGrace) graces.enter(place, ownGrace);
      // Any other task is left without a defer, so that it can take the short way to its outcome.
      if (isCommit || hasCommit(body)) commits.enter(place, { call, isCommit });
      // What starts after the cancel is cleanup, and is stopped at its parent's next checkpoint.
      place.isProtected ||= ledger.isRootCanceled;
      place.isCleanup ||= outer.scope?.isCanceled;
      ledger.running.add(place);
      try {
        const results = yield* steps(body, place);
        task.hasReturned = true;
        return results;
      } finally {
        ledger.running.delete(place);
      }
    };
  }

  /** Starts a body in an async context of its own. */
  function inContext(body, place, start) {
    const context = ++contexts;
    return storage.run(context, () => start(taskOf(body, { ...place, context })));
  }

  function leaf({ kind, value, ms }, place) {
    switch (kind) {
      case 'value':
        return value;
      case 'bare':
        return undefined;
      case 'native':
        return Promise.resolve(value);
      case 'sleep':
        return sleep(ms, value);
      case 'settled':
        return CPromise.resolve(value);
      case 'foreign':
        return { then: resolve => setTimeout(resolve, ms, value), cancel() {} };
      case 'called':
        return CPromise.from(() => sleep(ms, value));
      case 'returned':
        return function* () {
          yield;
          return sleep(ms, value);
        };
      case 'followed':
        return CPromise.resolve(value).then(passed => sleep(ms, passed));
      case 'refused': {
        // Nobody hears of it if its waiter has left.
        const error = Object.assign(createError(place), { mayBeOutrun: true });
        return sleep(ms).then(() => Promise.reject(error));
      }
      case 'polite':
      case 'deaf':
      case 'dirty':
        return CPromise.from(graces.asyncLeaf({ kind, value, ms }, place));
      case 'rejected':
        return CPromise.reject(createError(place));
      case 'sleeper':
        return function* () {
          const pay = owe('a finally');
          try {
            return yield CPromise.delay(ms, value);
          } finally {
            pay();
          }
        };
      default:
        return CPromise.delay(kind === 'never' && !place.isProtected ? 1e6 : ms, value);
    }
  }

  function group({ how, works }, outer) {
    const place = { ...outer, inGroup: true, call: undefined };
    if (how === 'pool')
      return CPromise.all(works, { concurrency: 2, mapper: work => CPromise.from(make(work, place)) });
    const inputs = works.map(work => make(work, place));
    if (how === 'array') return inputs;
    if (how === 'someFirst') return someFirst(inputs);
    return how === 'race' || how === 'any' ? CPromise[how](inputs).then(() => 'raced') : CPromise[how](inputs);
  }

  function chain({ how, work, next }, outer) {
    const place = { ...outer, call: undefined };
    const source = CPromise.from(make(work, how === 'await' ? { ...place, inGroup: true, isShared: true } : place));
    // What a handler starts belongs to no task, so only what it returns is stopped with the root.
    const follow = more => (point(place), CPromise.from(make(next, free(place, more))));
    if (how === 'await') return Promise.resolve(source);
    if (how === 'then') return source.then(() => follow());
    if (how === 'catch') return source.catch(error => (handle(error), follow()));
    // As with any promise, a finally handler that fails replaces the error before it.
    let before;
    const noted = source.catch(error => {
      throw (before = error);
    });
    return noted.finally(() =>
      CPromise.from(follow.bind(null, undefined)).catch(error => {
        if (before) handle(before);
        throw error;
      }),
    );
  }

  function make(work, place) {
    const { type, how, body, grace } = work;
    if (type === 'leaf') return leaf(work, place);
    if (type === 'group') return group(work, place);
    if (type === 'chain') return chain(work, place);
    if (type === 'timeout') {
      const inner = make(work.work, place);
      ledger.isDisturbed ||= work.ms < 1e6;
      return work.isOwn ? CPromise.from(inner).timeout(work.ms) : CPromise.timeout(inner, work.ms);
    }
    if (type === 'shared') {
      if (place.isSharedRun) return 'shared';
      const sharedPlace = free(place, {
        isShared: true,
        isSharedRun: true,
        inLimit: true,
        inGroup: true,
      });
      if (!sharedRuns[work.index]?.isPending)
        sharedRuns[work.index] = inContext(program.shared[work.index], sharedPlace, CPromise.from);
      ledger.isDisturbed ||= sharedRuns[work.index].isCanceled;
      return sharedRuns[work.index].then(() => 'shared');
    }
    switch (how) {
      case 'generator':
        return (function* () {
          return yield* taskOf(body, place).call(currentScope());
        })();
      case 'function':
        return taskOf(body, place);
      case 'promisify':
        return inContext(body, place, task => CPromise.promisify(task)());
      case 'listening':
        return inContext(body, place, task => CPromise.from(task, { signal: ledger.signal }));
      case 'lazy':
        return inContext(body, place, lazy);
      case 'awaited':
        return inContext(body, { ...place, call: undefined }, task =>
          CPromise.from(async scope => {
            await undefined;
            try {
              return await scope.spawn(task);
            } catch (error) {
              // It has come this far, and a cancel may overtake the rejection of an async function.
              handle(error);
              throw error;
            }
          }),
        );
      case 'shield':
        return inContext(body, protect(place), CPromise.shield);
      case 'detach':
        return inContext(
          body,
          free(place, { call: Object.assign(place.call ?? {}, { mayBeLeft: true }) }),
          CPromise.detach,
        );
      case 'commit':
        return inContext(body, protect(place, { isCommit: true }), CPromise.commit);
      case 'grace':
        return inContext(body, { ...place, ownGrace: grace }, task => CPromise.from(task, { grace }));
      case 'limit':
        return inContext(body, { ...place, inLimit: true, ownGrace: grace }, task =>
          place.inLimit ? CPromise.from(task, { grace }) : limiterWith(grace)(task),
        );
      case 'retry':
        return inContext(body, { ...place, ownGrace: grace }, task =>
          CPromise.retry(task, { retries: 1, delay: 1, grace, shouldRetry: error => (handle(error), true) }),
        );
      default:
        return inContext(body, place, CPromise.from);
    }
  }

  /** Yields what `start` makes for a place. */
  function* checkpoint(start, place, { isShield, isCommit, isTyped }) {
    const call = { isCommit };
    const step = (isTyped ? typedStep : plainStep)(start({ ...place, call }));
    const result = yield* commits.wait(step, place, call, isShield);
    const mustHaveStopped = place.scope.isCanceled || isStoppedByRoot(place);
    expect(isShield || call.stands || !mustHaveStopped, 'a step ran past a checkpoint after a cancel');
    return result;
  }

  function* attempt({ body, cleanup, onError, isShielded, isTyped }, place) {
    let inFlight;
    let isCleanedUp = false;
    try {
      return yield* steps(body, place);
    } catch (error) {
      if (onError === 'swallow') return handle(error);
      throw (inFlight = error);
    } finally {
      try {
        if (isShielded)
          yield* checkpoint(inner => inContext(cleanup, protect(inner), CPromise.shield), place, {
            isShield: true,
            isTyped,
          });
        else yield* steps(cleanup, place);
        isCleanedUp = true;
      } finally {
        // JavaScript drops the error in flight if the cleanup does not run to its end, as a second
        // `return()` at a shield also causes.
        if (inFlight && !isCleanedUp) handle(inFlight);
      }
    }
  }

  /** Notes a defer that is about to be added, and gives what it must call first. */
  function expectDefer(place) {
    const pay = owe('a defer');
    place.defers.push(pay);
    return () => {
      pay();
      graces.checkCleanup(place);
      expect(!ledger.running.has(place), 'a defer ran before the body had ended');
      expect(place.defers.pop() === pay, 'defers ran out of order');
    };
  }

  function deferTask(body, place) {
    const begin = expectDefer(place);
    place.scope.defer(function* () {
      begin();
      yield* taskOf(body, protect(place)).call(this);
    });
  }

  function deferPlainly(place) {
    const begin = expectDefer(place);
    place.scope.defer(() => (begin(), point(protect(place))));
  }

  function* use({ kind, ms, end, isTyped }, place) {
    function release({ pay }) {
      pay();
      // A resource that came too late is released by itself, and not among the defers.
      if (place.scope.outcome) graces.checkCleanup(place);
      point(protect(place));
      if (end === 'native') return sleep(1).then(owe('the end of a release'));
    }
    const acquire = () => ({
      pay: owe('a release'),
      [Symbol.dispose]() {
        release(this);
      },
    });
    const acquires = {
      now: acquire,
      native: () => sleep(ms).then(acquire),
      *generator() {
        yield CPromise.delay(ms);
        return acquire();
      },
    };
    yield* checkpoint(() => place.scope.use(acquires[kind], end === 'dispose' ? undefined : release), place, {
      isTyped,
    });
  }

  /** Starts members in a task group, which a defer drains or disposes of. */
  function startMembers({ bodies, drain, grace }, place) {
    const members = taskGroup({ grace });
    const begin = expectDefer(place);
    place.scope.defer(function* () {
      begin();
      yield* drain === undefined ? members[Symbol.asyncDispose]() : members.drain(drain);
      expect(!members.size, 'a group has members after its end');
      ledger.checked.groups++;
    });
    const inner = protect(place, { owners: [], grace: undefined, ownGrace: grace, call: undefined });
    for (const body of bodies) inContext(body, inner, members.spawn);
  }

  function limit(ms, { scope }) {
    ledger.isDisturbed = true;
    scope.timeout(ms);
  }

  function hook(kind, place) {
    const { scope } = place;
    const listener = () => void point({ ...place, inGroup: false });
    if (kind === 'onCancel') scope.onCancel(listener);
    // The host reports what an abort listener throws, so that one only cancels.
    else if (kind === 'abort')
      scope.signal.addEventListener('abort', () => (injection?.what === 'throw' ? ledger.points++ : listener()));
    else {
      scope.innerWeight(3);
      CPromise.from(({ progress }) => (progress(0.5), CPromise.delay(1))).progress(listener);
    }
  }

  function* steps(body, place) {
    const results = [];
    for (const statement of body) {
      const { type, how, work, isTyped } = statement;
      point(place);
      if (type === 'yield')
        results.push(
          yield* checkpoint(inner => make(work, inner), place, {
            isShield: isItself('shield', work),
            isCommit: isItself('commit', work),
            isTyped,
          }),
        );
      else if (type === 'try') results.push(yield* attempt(statement, place));
      else if (type === 'throw') throw createError(place, place.scope.isCanceled);
      else if (type === 'use') yield* use(statement, place);
      else if (type === 'hook') hook(statement.kind, place);
      else if (type === 'plainDefer') deferPlainly(place);
      else if (type === 'members') startMembers(statement, place);
      else if (type === 'limit') limit(statement.ms, place);
      // To look at a tree must not disturb it.
      else if (type === 'look') expect(!ledger.root || formatTree(ledger.root), 'a tree has no text');
      else if (type === 'pause') {
        if (ledger.root?.pause()) setTimeout(() => ledger.root.resume(), statement.ms);
      } else if (how === 'delegate') results.push(yield* steps(statement.body, place));
      else if (how === 'defer') deferTask(statement.body, place);
      else if (how === 'start') inContext(statement.body, place, CPromise.from);
      else {
        place.task.hasSpawned ||= how === 'spawn';
        inContext(statement.body, place, task => place.scope.spawn(task, { daemon: how === 'daemon' }));
      }
    }
    point(place);
    return results;
  }

  const isItself = (how, work) =>
    work.how === how || (work.type === 'timeout' && work.isOwn && isItself(how, work.work));

  // The supervisor takes in what a successful root leaves running, and is canceled at the very end.
  ledger.supervisor = CPromise.from(function* () {
    ledger.root = inContext(program.body, { owners: [], call: ledger.rootCall, ownGrace: program.grace }, task =>
      CPromise.from(
        function (scope) {
          ledger.cancel = scope.cancel;
          ledger.rootReason = () => scope.isCanceled && scope.signal.reason;
          return task.call(scope);
        },
        { grace: program.grace },
      ),
    );
    yield CPromise.delay(Infinity);
  });
  return ledger;
}
