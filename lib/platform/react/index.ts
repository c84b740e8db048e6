// The entry `cpromise/react`.
export { cancelable, type CancelableProps } from './cancelable.js';
export { useTaskEffect, type UseTaskEffectOptions } from './effect.js';
export { type TaskControls, type TaskState, useTask, type UseTaskOptions } from './task.js';
