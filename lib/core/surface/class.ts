// The constructor and the instance members. base/types.ts documents them.
import { isCanceledError } from '../../base/cancels/reasons.js';
import { check, checkDuration, checkFunction, checkWeight } from '../../base/checks/arguments.js';
import { checkSignal, limitsOf, optionsIn, refusingAll } from '../../base/checks/options.js';
import { E_REASON_DISPOSED } from '../../base/errors/canceled.js';
import { keepName } from '../../base/errors/class-name.js';
import { ASYNC_DISPOSE, NativePromise } from '../../base/host/globals.js';
import type { AnyFunction } from '../../base/kinds.js';
import type { ConstructorOptions, CPromise, ProgressListener, ProgressOptions, State } from '../../base/types.js';
import { isPaused, requestPause } from '../pause/index.js';
import { onProgress, readProgress, setWeight, weightOf } from '../progress/index.js';
import { BRAND, type Listener, WAIT } from '../run/copies/protocol.js';
import { waitForOtherCopy } from '../run/copies/waiter.js';
import { addCatch, addFinally, addThen } from '../run/link.js';
import { OneYield } from '../run/one-yield.js';
import { throughThen } from '../run/resolution.js';
import { Flag } from '../state/flags.js';
import { type Exposed, nameOf, type Node } from '../state/node.js';
import { nodeIn, nodeOfPromise, promiseFor, ThinPromise } from '../state/promise.js';
import { cancel } from '../stop/cancel.js';
import { forceCancel } from '../stop/force-cancel.js';
import { listen } from '../stop/listen.js';
import { setTimeLimit } from '../stop/time-limit.js';
import { cancelAndWait } from './cancel-and-wait.js';
import { createPending, delay, runExecutor } from './create.js';
import { applyLimits, setLabel } from './options.js';
import { setAtomic } from './protect.js';

const ON_PROMISE = refusingAll('this method takes no options; use timeout(ms) or listen(signal) on the promise');

/** `CPromise.isCPromise` */
export const isCPromise = (value: unknown): boolean => (value as Record<symbol, unknown> | undefined)?.[BRAND] === true;

/** The state of a node as a promise. */
function promiseStateOf({ flags }: Node): State {
  return flags & Flag.Fulfilled ? 'fulfilled' : flags & Flag.Rejected ? 'rejected' : 'pending';
}

function textOf(node: Node): string {
  const name = nameOf(node);
  const state = promiseStateOf(node) + (node.flags & Flag.Canceled ? ', canceled' : '');
  return `CPromise ${name ? `${JSON.stringify(name)} ` : ''}{ <${state}> }`;
}

/** `new CPromise`. It shares its prototype with `ThinPromise`, so each of those is an instance. */
export function Constructor(executor: unknown, options?: ConstructorOptions): CPromise<unknown> {
  check(new.target, 'CPromise', 'called with new', undefined);
  checkFunction(executor, 'executor');
  const limits = limitsOf(options);
  const weight = options?.weight;
  if (weight !== undefined) checkWeight(weight, 'weight');
  const node = applyLimits(createPending(), limits);
  if (weight !== undefined) setWeight(node, weight);
  const promise = promiseFor(node);
  if (new.target !== (Constructor as unknown)) Object.setPrototypeOf(promise, new.target.prototype);
  runExecutor(node, executor);
  return promise;
}

const members = {
  constructor: Constructor,
  [BRAND]: true,
  [Symbol.toStringTag]: 'CPromise',

  get state() {
    return promiseStateOf(nodeOfPromise(this));
  },
  get isPending() {
    return !(nodeOfPromise(this).flags & Flag.Settled);
  },
  get isCanceled() {
    return !!(nodeOfPromise(this).flags & Flag.Canceled);
  },
  get isRejected() {
    return !!(nodeOfPromise(this).flags & Flag.Rejected);
  },
  get isPaused() {
    return isPaused(nodeOfPromise(this));
  },

  then(onFulfilled: unknown, onRejected: unknown) {
    return promiseFor(addThen(nodeOfPromise(this), onFulfilled, onRejected));
  },
  catch(onRejected: unknown, errorClass: unknown) {
    const source = throughThen(this);
    const isForClass = typeof errorClass === 'function' && errorClass.prototype && typeof onRejected === 'function';
    if (!isForClass) return promiseFor(addThen(source, undefined, onRejected));
    return promiseFor(addCatch(source, onRejected as AnyFunction, error => error instanceof errorClass));
  },
  finally(handler: unknown) {
    return promiseFor(addFinally(throughThen(this), handler));
  },
  canceled(handler: unknown = () => {}) {
    checkFunction(handler, 'handler');
    return promiseFor(addCatch(throughThen(this), handler, isCanceledError));
  },
  delay(ms: number, options: unknown) {
    checkDuration(ms, 'ms');
    limitsOf(optionsIn(options), ON_PROMISE);
    return promiseFor(addThen(throughThen(this), (value: unknown) => delay(ms, value)));
  },

  cancel(reason: unknown, isForced: unknown) {
    return isForced === true ? forceCancel(nodeOfPromise(this), reason) : cancel(nodeOfPromise(this), reason);
  },
  cancelAndWait(reason: unknown) {
    return cancelAndWait(nodeOfPromise(this), reason);
  },
  [ASYNC_DISPOSE]() {
    return cancelAndWait(nodeOfPromise(this), E_REASON_DISPOSED);
  },
  timeout(ms: number, options: unknown) {
    checkDuration(ms, 'ms');
    limitsOf(optionsIn(options), ON_PROMISE);
    setTimeLimit(nodeOfPromise(this), ms);
    return this;
  },
  listen(signal: unknown) {
    checkSignal(signal);
    listen(nodeOfPromise(this), signal);
    return this;
  },
  atomic(mode: unknown) {
    setAtomic(nodeOfPromise(this), mode);
    return this;
  },
  pause() {
    return requestPause(nodeOfPromise(this), true);
  },
  resume() {
    return requestPause(nodeOfPromise(this), false);
  },

  label(name: unknown) {
    if (name === undefined) return nodeOfPromise(this).rare?.label;
    setLabel(nodeOfPromise(this), name);
    return this;
  },
  weight(weight: number | undefined) {
    if (weight === undefined) return weightOf(nodeOfPromise(this));
    checkWeight(weight, 'weight');
    setWeight(nodeOfPromise(this), weight);
    return this;
  },
  progress(listener: ProgressListener | undefined, options: ProgressOptions | undefined) {
    if (listener === undefined) return readProgress(nodeOfPromise(this));
    onProgress(nodeOfPromise(this), listener, options);
    return this;
  },

  [WAIT](listener: Listener) {
    return waitForOtherCopy(throughThen(this), listener);
  },
  [Symbol.iterator]() {
    return new OneYield(this);
  },
  [Symbol.for('nodejs.util.inspect.custom')]() {
    const node = nodeIn(this);
    // A prototype has no node, and neither has a stub that a test has made from one.
    return node ? textOf(node) : this;
  },
} satisfies Record<Exclude<keyof CPromise<unknown>, symbol>, Exposed> &
  Record<PropertyKey, Exposed> &
  ThisType<CPromise<unknown>>;

const { prototype } = ThinPromise;
Object.setPrototypeOf(prototype, NativePromise.prototype);
for (const key of Reflect.ownKeys(members))
  Object.defineProperty(prototype, key, { ...Object.getOwnPropertyDescriptor(members, key), enumerable: false });
keepName(Constructor, 'CPromise');
Constructor.prototype = prototype;
