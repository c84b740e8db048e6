import { isObject } from '../../base/kinds.js';
import { ThinPromise } from '../state/promise.js';

// The protocol of c-promise2, by which an object that is no thenable stands for a promise.
const TO_CPROMISE = Symbol.for('toCPromise');

/** The promise that `value` stands for, or else `value`. */
export function converted(value: unknown): unknown {
  // A proxy, such as a remote object's, may answer any read with a function.
  const convert = isObject(value) && TO_CPROMISE in value && value[TO_CPROMISE];
  return typeof convert === 'function' ? convert.call(value, ThinPromise.prototype.constructor) : value;
}
