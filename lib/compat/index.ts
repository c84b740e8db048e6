// The entry `cpromise/compat`.
export { cancelable, CancelablePromise, isCancelablePromise } from './cancelable-promise.js';
export { cancellable, type CancellablePromise } from './cancellable.js';
export { exclusivePromise } from './exclusive-promise.js';
export { CancelError, type OnCancel, PCancelable } from './p-cancelable.js';
export { pSomeFirst } from './p-some-first.js';
export { Cancelable, CancelationError } from './promise-cancelable.js';
export { makeCancellable, type MakeCancellableOptions, type StoppablePromise } from './promistop.js';
