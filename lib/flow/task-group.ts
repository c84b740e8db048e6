import { checkDuration, checkOptional, checkWork } from '../base/checks/arguments.js';
import {
  alsoRefusing,
  type Limits,
  limitsOf,
  optionsIn,
  optionsOf,
  refusingAll,
  withDefaults,
} from '../base/checks/options.js';
import { E_REASON_DISPOSED } from '../base/errors/canceled.js';
import { ASYNC_DISPOSE, noop } from '../base/host/globals.js';
import type { CPromise, Options, Resolvers, Result, Steps, TaskFunction, TaskScope, Work } from '../base/types.js';
import { combinators } from '../combinators/index.js';
import {
  bindHandler,
  countAsBelow,
  mark,
  reportError,
  showBelow,
  startUnder,
  whenSettled,
  whenUsed,
} from '../core/lowlevel.js';
import { Core } from '../core/surface/index.js';
import { DeadlockWatch } from './waiting/deadlock.js';

/**
 * Options of `taskGroup`. The `grace` is that of each member that is given none, and the `label` names the group.
 *
 * @example
 * const options: TaskGroupOptions = { onError: error => console.log(`job: ${error}`) };
 * taskGroup(options).spawn(() => CPromise.reject(new Error('down')));
 * // prints: job: Error: down
 */
export interface TaskGroupOptions extends Pick<Options, 'grace' | 'label'> {
  /** Gets each failure of a member that nobody handles. By default it goes to the `onError` of `CPromise.configure`. */
  onError?: ((error: unknown) => unknown) | undefined;
}

/**
 * An owner for work that callbacks and methods start. The methods can be destructured.
 *
 * @example
 * const requests: TaskGroup = taskGroup();
 * requests.spawn(() => CPromise.delay(60_000));
 * await requests.drain(10);
 * console.log(requests.size);
 * // prints: 0
 */
export interface TaskGroup {
  /** How many members are running or cleaning up. */
  readonly size: number;
  /** Starts a member, which belongs to the group and not to the caller. Refused work rejects with a cancel. */
  readonly spawn: {
    <T>(work: TaskFunction<T>, options?: Options): CPromise<Awaited<T>>;
    <W extends Work>(work: W, options?: Options): CPromise<NoInfer<Result<W>>>;
  };
  /** Fulfills when the group is empty, members added meanwhile included. A member must not wait for it. */
  readonly join: { (options: Options | undefined): CPromise<void>; (): CPromise<void> };
  /** Refuses new work, waits for at most `ms` milliseconds, cancels the rest, and waits for that. */
  readonly drain: (ms: number) => CPromise<void>;
  /** Refuses new work, cancels all members at once, and waits for that. */
  [Symbol.asyncDispose](): CPromise<void>;
}

const ONLY_FOR_MEMBERS =
  'a group lasts until it is disposed of; give it to a member, or to the task that uses the group';
const FOR_GROUP = alsoRefusing({ timeout: ONLY_FOR_MEMBERS, signal: ONLY_FOR_MEMBERS });
const FOR_DRAIN = refusingAll('a drain goes on to its end; its only limit is ms, and its grace is that of the group');

/** The owner of the members, which inherits what they leave running. It is pending until it is canceled. */
function createOwner(limits: Limits | undefined): CPromise<unknown> {
  let owner!: CPromise<unknown>;
  Core.detach(() => void (owner = new Core(noop, withDefaults(limits, { label: 'task group' })).atomic('detached')));
  mark(owner, { waitsFor: 'its end' });
  return owner;
}

/**
 * Makes an owner for work that callbacks and methods start. It belongs to no task; `use` or `await using` ties it to one.
 *
 * @example
 * await CPromise.from(function* () {
 *   const jobs = yield* currentScope().use(() => taskGroup());
 *   jobs.spawn(() => CPromise.delay(10).then(() => console.log('job done')));
 *   yield* jobs.join();
 * });
 * // prints: job done
 */
export function taskGroup(options?: TaskGroupOptions): TaskGroup {
  const { onError = reportError } = optionsOf(options);
  const limits = limitsOf(optionsIn(options), FOR_GROUP);
  checkOptional(onError, 'onError', 'function');

  const owner = createOwner(limits);
  const forMembers = limits && { grace: limits.grace };
  /** Once it takes no more members, the reason with which their work is canceled before it starts. */
  let refusal: string | undefined;
  const members = new Set<TaskScope>();
  const joiners = new Map<TaskScope, Resolvers<void>>();
  const watch = new DeadlockWatch({
    inside: () => members,
    isKeptOut: scope => joiners.has(scope),
    warning: 'a member of a task group waits for that group to be empty, which is a deadlock.',
  });

  function enter(member: TaskScope): void {
    mark(member, { onUnhandled, isMember: true });
    if (refusal) return void member.cancel(refusal);
    members.add(member);
    whenSettled(member, () => {
      members.delete(member);
      for (const [joiner, { resolve }] of joiners) {
        if (members.size) return watch.note(joiner);
        resolve();
      }
    });
  }

  function* untilEmpty(this: TaskScope): Steps<void> {
    try {
      while (members.size) {
        const empty = Core.withResolvers();
        joiners.set(this, empty);
        showBelow(empty.promise, owner);
        watch.note(this);
        yield empty.promise.label('its members');
      }
    } finally {
      joiners.delete(this);
    }
  }

  const join = (options?: unknown): CPromise<void> =>
    Core.from(untilEmpty, withDefaults(limitsOf(optionsIn(options)), { label: 'join' }));
  const onUnhandled = bindHandler(onError);
  let ownerStopped: CPromise<unknown> | undefined;

  function* stop(reason: string, ms: number | undefined): Steps<void> {
    refusal ??= reason;
    if (ms !== undefined) yield combinators.race([join(), Core.delay(ms)]);
    for (const member of members) member.cancel(reason);
    yield join();
    // No member is left to hand children up to the owner, so this stops the last of them.
    yield (ownerStopped ??= owner.cancelAndWait(reason).catch(onUnhandled));
  }

  const tieTo = (scope: TaskScope | undefined): void => scope && countAsBelow(scope, owner);

  function close(reason: string, ms?: number): CPromise<void> {
    tieTo(Core.current());
    // A caller that gives up waiting must not leave the group half stopped.
    return Core.from(Core.detach(stop(reason, ms)), { label: 'drain' });
  }

  const dispose = (): CPromise<void> => close(E_REASON_DISPOSED);

  const group: Omit<TaskGroup, 'size'> = {
    spawn(work: unknown, own?: Options) {
      checkWork(work);
      return startUnder(refusal ? null : owner, work, withDefaults(limitsOf(own), forMembers), enter);
    },
    join,
    drain(ms, options?: unknown) {
      checkDuration(ms, 'ms');
      limitsOf(optionsIn(options), FOR_DRAIN);
      return close('the group was drained', ms);
    },
    // `await using` reads this at its declaration, which is the only way for a group to learn of that task.
    get [ASYNC_DISPOSE]() {
      tieTo(Core.current());
      return dispose;
    },
  };
  whenUsed(group, tieTo);
  return Object.defineProperty(group, 'size', { get: () => members.size, enumerable: true }) as TaskGroup;
}
