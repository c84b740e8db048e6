// The entry `cpromise/token`: the interface of @esfx/canceltoken 1.
import { abortWith } from '../base/cancels/abort.js';
import { check, checkFunction } from '../base/checks/arguments.js';
import { keepName } from '../base/errors/class-name.js';
import { isWorkerd } from '../base/host/globals.js';
import { Timer } from '../base/time/timer.js';
import { reportError } from '../core/lowlevel.js';
import { CanceledError, E_REASON_TIMEOUT } from '../index.js';

/**
 * The default reason of a token.
 *
 * @example
 * console.log(CancelToken.canceled.reason instanceof CancelError);
 * // prints: true
 */
export class CancelError extends CanceledError {
  override name = 'CancelError';

  constructor(message = 'Operation was canceled', options?: ConstructorParameters<typeof CanceledError>[1]) {
    super(message, options);
  }
}

/**
 * The side of a token that can signal it.
 *
 * @example
 * const source: CancelSource = CancelToken.source();
 * source.close();
 * source.cancel();
 * console.log(source.token.signaled);
 * // prints: false
 */
export interface CancelSource extends Disposable {
  readonly token: CancelToken;
  /** Signals the token, unless it is signaled or closed. */
  cancel(reason?: unknown): void;
  /** Signals the token after `ms` milliseconds. */
  cancelAfter(ms: number, reason?: unknown): void;
  /** Makes sure that the token is never signaled, and lets go of its links and timers. */
  close(): void;
}

/**
 * What `subscribe` gives.
 *
 * @example
 * const source = CancelToken.source();
 * const subscription: CancelSubscription = source.token.subscribe(() => console.log('never printed'));
 * subscription.unsubscribe();
 * source.cancel();
 */
export interface CancelSubscription extends Disposable {
  unsubscribe(): void;
}

/**
 * What a token can be made from. Nothing is `CancelToken.none`.
 *
 * @example
 * const isCanceled = (cancelable?: Cancelable) => CancelToken.from(cancelable).signaled;
 * console.log(isCanceled(AbortSignal.abort()), isCanceled());
 * // prints: true false
 */
export type Cancelable = AbortSignal | CancelSource | null | undefined;

interface TokenState {
  subscribers: Set<() => void>;
  /** Whether a signal may still come. */
  isOpen: () => boolean;
}

const DISPOSE: typeof Symbol.dispose = Symbol.dispose ?? (Symbol.for('Symbol.dispose') as never);
const states = new WeakMap<object, TokenState>();
const tokensOfSignals = new WeakMap<AbortSignal, CancelToken>();

/** Makes a source that the tokens in `links` keep informed, through `onLinkSignaled`, until it ends. */
function createSource(
  links: CancelToken[] = [],
  onLinkSignaled?: (link: CancelToken, source: CancelSource) => void,
  isOpen = (): boolean => true,
): CancelSource {
  const controller = new AbortController();
  const token = Object.setPrototypeOf(controller.signal, CancelToken.prototype) as CancelToken;
  const state = { subscribers: new Set<() => void>(), isOpen };
  const undo: (() => unknown)[] = [];
  let hasEnded = false;
  states.set(token, state);

  function end(): void {
    hasEnded = true;
    state.isOpen = () => false;
    for (const action of undo.splice(0)) action();
  }

  function close(): void {
    end();
    if (!token.aborted) state.subscribers.clear();
  }

  function cancel(reason?: unknown): void {
    if (hasEnded) return;
    end();
    abortWith(controller, reason ?? new CancelError());
    for (const subscriber of state.subscribers) {
      try {
        subscriber();
      } catch (error) {
        reportError(error);
      }
    }
    state.subscribers.clear();
  }

  function cancelAfter(ms: number, reason?: unknown): void {
    check(typeof ms === 'number' && ms >= 0, 'ms', 'a number of milliseconds, 0 or more', ms);
    if (hasEnded) return;
    const expire = (): void => cancel(reason ?? new CancelError('Operation timed out', { code: E_REASON_TIMEOUT }));
    // Unlike a delay, it signals the token as soon as a fake clock has ticked.
    const timer = new Timer(ms, expire).run();
    undo.push(() => timer.stop());
  }

  const source: CancelSource = { token, cancel, cancelAfter, close, [DISPOSE]: close };
  for (const link of links) {
    if (!hasEnded) undo.push(link.subscribe(() => onLinkSignaled!(link, source)).unsubscribe);
  }
  return source;
}

function tokensOf(cancelables: Iterable<Cancelable>): CancelToken[] {
  check(cancelables?.[Symbol.iterator], 'cancelables', 'an iterable, such as an array', cancelables);
  return Array.from(cancelables, each => CancelToken.from(each));
}

function passOn(link: CancelToken, source: CancelSource): void {
  source.cancel(link.reason);
}

/**
 * Tells of a request to cancel. A token is a real `AbortSignal`, so it goes wherever one does.
 *
 * @example
 * const source = CancelToken.source();
 * const job = CPromise.delay(60_000).listen(source.token);
 * source.cancel();
 * console.log(job.isCanceled);
 * // prints: true
 */
export class CancelToken extends AbortSignal {
  /** A token that is never signaled. */
  static readonly none: CancelToken;
  /** A token that is signaled already. */
  static readonly canceled: CancelToken;

  /** Makes a source. Its token is also signaled when one of `linked` is. */
  static source(linked?: Iterable<Cancelable> | null): CancelSource {
    return createSource(tokensOf(linked ?? []), passOn);
  }

  /** Makes a token that is signaled already, with this reason. */
  static canceledWith(reason: unknown): CancelToken {
    const source = createSource();
    source.cancel(reason);
    return source.token;
  }

  /** Gives the token for an `AbortSignal`, a source or a token. */
  static from(cancelable: Cancelable): CancelToken {
    const signal = (cancelable as CancelSource | undefined)?.token ?? cancelable ?? CancelToken.none;
    check(signal instanceof AbortSignal, 'cancelable', 'a token, a source or an AbortSignal', cancelable);
    if (signal instanceof CancelToken) return signal;
    if (!tokensOfSignals.has(signal)) {
      const { token, cancel } = createSource();
      if (signal.aborted) cancel(signal.reason);
      else signal.addEventListener('abort', () => cancel(signal.reason), { once: true });
      tokensOfSignals.set(signal, token);
    }
    return tokensOfSignals.get(signal)!;
  }

  /** Makes a token that is signaled when any of `cancelables` is. */
  static race(cancelables: Iterable<Cancelable>): CancelToken {
    const links = tokensOf(cancelables);
    if (!links.some(link => link.canBeSignaled)) return CancelToken.none;
    return createSource(links, passOn, () => links.some(link => link.canBeSignaled)).token;
  }

  /** Makes a token that is signaled when all of `cancelables` are. */
  static all(cancelables: Iterable<Cancelable>): CancelToken {
    const links = tokensOf(cancelables);
    if (!links.some(link => link.canBeSignaled)) return CancelToken.none;
    let remaining = links.length;
    const countDown = (_: CancelToken, source: CancelSource): void => {
      if (--remaining) return;
      source.cancel(new CancelError(undefined, { cause: new AggregateError(links.map(link => link.reason)) }));
    };
    return createSource(links, countDown, () => links.every(link => link.canBeSignaled)).token;
  }

  /** Makes a token that is signaled after `ms` milliseconds. */
  static override timeout(ms: number, reason?: unknown): CancelToken {
    const source = createSource();
    source.cancelAfter(ms, reason);
    return source.token;
  }

  private constructor() {
    super();
  }

  /** Whether a cancel has been requested. */
  get signaled(): boolean {
    return this.aborted;
  }

  /** Whether it is signaled, or may yet be. */
  get canBeSignaled(): boolean {
    return this.aborted || states.get(this)!.isOpen();
  }

  /** Throws the reason, if it is signaled. */
  throwIfSignaled(): void {
    if (this.aborted) throw this.reason;
  }

  /** Calls `onSignaled` when it is signaled, or at once if it is already. */
  subscribe(onSignaled: () => void): CancelSubscription {
    checkFunction(onSignaled, 'onSignaled');
    const { subscribers } = states.get(this)!;
    const subscriber = (): void => void onSignaled();
    const unsubscribe = (): void => void subscribers.delete(subscriber);
    if (this.aborted) subscriber();
    else if (this.canBeSignaled) subscribers.add(subscriber);
    return { unsubscribe, [DISPOSE]: unsubscribe };
  }
}

/** On Cloudflare Workers a signal cannot be made at load time, and only the request that made it can read it. */
function constant(create: () => CancelToken): PropertyDescriptor {
  return {
    ...(isWorkerd ? { get: create } : { value: create(), writable: true }),
    enumerable: true,
    configurable: true,
  };
}

keepName(CancelToken, 'CancelToken');
Object.defineProperties(CancelToken, {
  none: constant(() => createSource([], undefined, () => false).token),
  canceled: constant(() => CancelToken.canceledWith(undefined)),
});
