// The entry `cpromise/react`.
export { cancelable, type CancelableProps } from './react-cancelable.js';
export { useTaskEffect } from './react-effect.js';
export { type TaskControls, type TaskState, useTask, type UseTaskOptions } from './react-task.js';
