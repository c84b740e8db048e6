// The published types of the core. Nothing in them may mention an internal.
export type * from './types/options.js';
export type * from './types/promise.js';
export type * from './types/scope.js';
export type * from './types/statics.js';
export type * from './types/work.js';
