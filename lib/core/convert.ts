import { Node } from './node.js';

// The protocol of c-promise2, by which an object that is no thenable stands for a promise.
const TO_CPROMISE = Symbol.for('toCPromise');

/** The promise that `value` stands for, or else `value`. */
export function converted(value: unknown): unknown {
  const convert = (value as Record<symbol, unknown> | undefined)?.[TO_CPROMISE];
  return typeof convert === 'function' ? convert.call(value, Node.prototype.constructor) : value;
}
