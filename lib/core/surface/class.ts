// The constructor and the instance members. base/types.ts documents them.
import { check, checkDuration, checkFunction, checkWeight } from '../../base/checks/arguments.js';
import { keepName } from '../../base/errors/class-name.js';
import { E_REASON_DISPOSED } from '../../base/errors/canceled.js';
import { ASYNC_DISPOSE, NativePromise } from '../../base/host/globals.js';
import type { AnyFunction } from '../../base/kinds.js';
import { isCanceledError } from '../../base/cancels/reasons.js';
import type { ConstructorOptions, CPromise, ProgressListener, ProgressOptions, State } from '../../base/types.js';
import { isPaused, requestPause } from '../pause/index.js';
import { onProgress, readProgress, setWeight, weightOf } from '../progress/index.js';
import { addCatch, addFinally, addThen } from '../run/link.js';
import { OneYield } from '../run/one-yield.js';
import { BRAND } from '../run/other-copy.js';
import { throughThen } from '../run/resolution.js';
import { Flag } from '../state/flags.js';
import { warnOfIgnored } from '../state/ignored-limits.js';
import { nameOf, Node } from '../state/node.js';
import { cancel } from '../stop/cancel.js';
import { forceCancel } from '../stop/force-cancel.js';
import { listen, toSignal } from '../stop/listen.js';
import { setTimeLimit } from '../stop/time-limit.js';
import { cancelAndWait } from './cancel-and-wait.js';
import { createPending, delay, runExecutor } from './create.js';
import { createWithOptions, setLabel } from './options.js';
import { setAtomic } from './protect.js';

/** `CPromise.isCPromise` */
export const isCPromise = (value: unknown): boolean => !!(value as Record<symbol, unknown> | undefined)?.[BRAND];

/** The state of a node as a promise. */
function promiseStateOf({ flags }: Node): State {
  return flags & Flag.Fulfilled ? 'fulfilled' : flags & Flag.Rejected ? 'rejected' : 'pending';
}

/** `new CPromise`. It shares its prototype with `Node`, so every node is an instance. */
export function Constructor(executor: unknown, options?: ConstructorOptions): Node {
  check(new.target, 'CPromise', 'called with new', undefined);
  checkFunction(executor, 'executor');
  warnOfIgnored('new CPromise', options, ['concurrency']);
  const weight = options?.weight;
  if (weight !== undefined) checkWeight(weight, 'weight');
  const node = createWithOptions(createPending, options);
  if (weight !== undefined) setWeight(node, weight);
  if (new.target !== (Constructor as unknown)) Object.setPrototypeOf(node, new.target.prototype);
  runExecutor(node, executor);
  return node;
}

const members = {
  constructor: Constructor,
  [BRAND]: true,
  [Symbol.toStringTag]: 'CPromise',

  get state() {
    return promiseStateOf(this);
  },
  get isPending() {
    return !(this.flags & Flag.Settled);
  },
  get isCanceled() {
    return !!(this.flags & Flag.Canceled);
  },
  get isRejected() {
    return !!(this.flags & Flag.Rejected);
  },
  get isPaused() {
    return isPaused(this);
  },

  then(onFulfilled: unknown, onRejected: unknown) {
    return addThen(this, onFulfilled, onRejected);
  },
  catch(onRejected: unknown, errorClass: unknown) {
    return typeof errorClass === 'function' && errorClass.prototype && typeof onRejected === 'function'
      ? addCatch(throughThen(this), onRejected as AnyFunction, error => error instanceof errorClass)
      : addThen(throughThen(this), undefined, onRejected);
  },
  finally(handler: unknown) {
    return addFinally(throughThen(this), handler);
  },
  canceled(handler: unknown = () => {}) {
    checkFunction(handler, 'handler');
    return addCatch(throughThen(this), handler, isCanceledError);
  },
  delay(ms: number, options: unknown) {
    checkDuration(ms, 'ms');
    warnOfIgnored('delay', options);
    return addThen(throughThen(this), (value: unknown) => delay(ms, value));
  },

  cancel(reason: unknown, isForced: unknown) {
    return isForced === true ? forceCancel(this, reason) : cancel(this, reason);
  },
  cancelAndWait(reason: unknown) {
    return cancelAndWait(this, reason);
  },
  [ASYNC_DISPOSE]() {
    return cancelAndWait(this, E_REASON_DISPOSED);
  },
  timeout(ms: number, options: unknown) {
    checkDuration(ms, 'ms');
    warnOfIgnored('timeout', options);
    setTimeLimit(this, ms);
    return this;
  },
  listen(signal: unknown) {
    listen(this, toSignal(signal));
    return this;
  },
  atomic(mode: unknown) {
    setAtomic(this, mode);
    return this;
  },
  pause() {
    return requestPause(this, true);
  },
  resume() {
    return requestPause(this, false);
  },

  label(name: unknown) {
    if (name === undefined) return this.rare?.label;
    setLabel(this, name);
    return this;
  },
  weight(weight: number | undefined) {
    if (weight === undefined) return weightOf(this);
    checkWeight(weight, 'weight');
    setWeight(this, weight);
    return this;
  },
  progress(listener: ProgressListener | undefined, options: ProgressOptions | undefined) {
    if (listener === undefined) return readProgress(this);
    onProgress(this, listener, options);
    return this;
  },

  [Symbol.iterator]() {
    return new OneYield(this);
  },
  // The same as a native promise gives; the fields of a node would lead a logger round in circles.
  toJSON: () => ({}),
  [Symbol.for('nodejs.util.inspect.custom')]() {
    const name = nameOf(this);
    return `CPromise ${name ? `${JSON.stringify(name)} ` : ''}{ <${promiseStateOf(this)}${this.flags & Flag.Canceled ? ', canceled' : ''}> }`;
  },
} satisfies Record<Exclude<keyof CPromise<unknown>, symbol>, unknown> & Record<PropertyKey, unknown> & ThisType<Node>;

Object.setPrototypeOf(Node.prototype, NativePromise.prototype);
for (const key of Reflect.ownKeys(members))
  Object.defineProperty(Node.prototype, key, { ...Object.getOwnPropertyDescriptor(members, key), enumerable: false });
keepName(Constructor, 'CPromise');
Constructor.prototype = Node.prototype;
