// Runs a random program on the public surface, and keeps a ledger of what happens.
//
// A `place` says where code stands:
//   isProtected  a cancel of the root need not stop it at once (a shield, cleanup, shared work)
//   isFree       the root need not wait for it either
//   inGroup      its failure may be outrun by a sibling's
//   isShared     its failure may have several waiters
import { AsyncLocalStorage } from 'node:async_hooks';
import { CPromise, lazy, limiter, someFirst } from '../../lib/index.ts';

export const storage = new AsyncLocalStorage();
const sleep = (ms, value) => new Promise(resolve => setTimeout(resolve, ms, value));

/** `injection` is what to do at the point of that number: cancel the root, cancel the task, or throw. */
export function interpret(program, injection) {
  const ledger = {
    points: 0,
    faults: [],
    errors: [],
    running: new Set(),
    owed: new Set(),
    isDisturbed: false,
    isRootCanceled: false,
    signal: new AbortController().signal,
  };
  const expect = (holds, fault) => holds || ledger.faults.push(fault);
  const run = limiter({ concurrency: 2, rate: 3, per: 2 });
  const sharedRuns = [];
  let contexts = 0;

  function createError(place, isCleanup) {
    const error = { id: ledger.errors.length, reports: 0, isHandled: false, isShared: place.isShared };
    error.mayBeOutrun = place.inGroup && !(isCleanup && ledger.isRootCanceled && !place.isProtected);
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

  function taskOf(body, outer) {
    return function* () {
      const place = { ...outer, scope: this, defers: [] };
      // What starts after the cancel is cleanup, and is stopped at its parent's next checkpoint.
      place.isProtected ||= ledger.isRootCanceled;
      ledger.running.add(place);
      try {
        return yield* steps(body, place);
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
    const place = { ...outer, inGroup: true };
    if (how === 'pool')
      return CPromise.all(works, { concurrency: 2, mapper: work => CPromise.from(make(work, place)) });
    const inputs = works.map(work => make(work, place));
    if (how === 'array') return inputs;
    if (how === 'someFirst') return someFirst(inputs);
    return how === 'race' || how === 'any' ? CPromise[how](inputs).then(() => 'raced') : CPromise[how](inputs);
  }

  function chain({ how, work, next }, place) {
    const source = CPromise.from(make(work, how === 'await' ? { ...place, inGroup: true, isShared: true } : place));
    // What a handler starts belongs to no task, so only what it returns is stopped with the root.
    const follow = more => (point(place), CPromise.from(make(next, protect(place, { isFree: true, ...more }))));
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
    const { type, how, body } = work;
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
      const sharedPlace = protect(place, {
        isFree: true,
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
          return yield* taskOf(body, place).call(CPromise.current());
        })();
      case 'function':
        return taskOf(body, place);
      case 'promisify':
        return inContext(body, place, task => CPromise.promisify(task)());
      case 'listening':
        return inContext(body, place, task => CPromise.from(task, { signal: ledger.signal }));
      case 'lazy':
        return inContext(body, place, lazy);
      case 'shield':
        return inContext(body, protect(place), CPromise.shield);
      case 'detach':
        return inContext(body, protect(place, { isFree: true }), CPromise.detach);
      case 'limit':
        return inContext(body, { ...place, inLimit: true }, place.inLimit ? CPromise.from : run);
      case 'retry':
        return inContext(body, place, task =>
          CPromise.retry(task, { retries: 1, delay: 1, shouldRetry: error => (handle(error), true) }),
        );
      default:
        return inContext(body, place, CPromise.from);
    }
  }

  function* checkpoint(work, place, isShield) {
    const result = yield work;
    const mustHaveStopped = place.scope.isCanceled || (ledger.isRootCanceled && !place.isProtected);
    expect(isShield || !mustHaveStopped, 'a step ran past a checkpoint after a cancel');
    return result;
  }

  function* attempt({ body, cleanup, onError, isShielded }, place) {
    let inFlight;
    let isCleanedUp = false;
    try {
      return yield* steps(body, place);
    } catch (error) {
      if (onError === 'swallow') return handle(error);
      throw (inFlight = error);
    } finally {
      try {
        if (isShielded) yield inContext(cleanup, protect(place), CPromise.shield);
        else yield* steps(cleanup, place);
        isCleanedUp = true;
      } finally {
        // JavaScript drops the error in flight if the cleanup does not run to its end, as a second
        // `return()` at a shield also causes.
        if (inFlight && !isCleanedUp) handle(inFlight);
      }
    }
  }

  function deferred(place, register, body) {
    const pay = owe('a defer');
    const cleanup = function* () {
      pay();
      expect(!ledger.running.has(place), 'a defer ran before the body had ended');
      expect(place.defers.pop() === cleanup, 'defers ran out of order');
      yield* taskOf(body, protect(place)).call(this);
    };
    place.defers.push(cleanup);
    register(cleanup);
  }

  function* use({ kind, ms }, place) {
    const acquire = () => owe('a release');
    const acquires = {
      now: acquire,
      native: () => sleep(ms).then(acquire),
      *generator() {
        yield CPromise.delay(ms);
        return acquire();
      },
    };
    yield* checkpoint(
      place.scope.use(acquires[kind], pay => (pay(), point(protect(place)))),
      place,
    );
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
      const { type, how, work } = statement;
      point(place);
      if (type === 'yield') results.push(yield* checkpoint(make(work, place), place, isShield(work)));
      else if (type === 'try') results.push(yield* attempt(statement, place));
      else if (type === 'throw') throw createError(place, place.scope.isCanceled);
      else if (type === 'use') yield* use(statement, place);
      else if (type === 'hook') hook(statement.kind, place);
      else if (type === 'pause') {
        if (ledger.root?.pause()) setTimeout(() => ledger.root.resume(), statement.ms);
      } else if (how === 'delegate') results.push(yield* steps(statement.body, place));
      else if (how === 'defer') deferred(place, place.scope.defer, statement.body);
      else if (how === 'start') inContext(statement.body, place, CPromise.from);
      else inContext(statement.body, place, task => place.scope.spawn(task, { daemon: how === 'daemon' }));
    }
    point(place);
    return results;
  }

  const isShield = work => work.how === 'shield' || (work.type === 'timeout' && work.isOwn && isShield(work.work));

  // The supervisor takes in what a successful root leaves running, and is canceled at the very end.
  ledger.supervisor = CPromise.from(function* () {
    ledger.root = inContext(program.body, {}, task =>
      CPromise.from(function (scope) {
        ledger.cancel = scope.cancel;
        return task.call(scope);
      }),
    );
    yield CPromise.delay(Infinity);
  });
  return ledger;
}
