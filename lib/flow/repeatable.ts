import { check } from '../base/check.js';
import { checkWork } from '../base/kinds.js';

/** Refuses work that can run only once, such as a promise or a generator object. */
export function checkRepeatable(work: unknown, name = 'work'): void {
  check(typeof work === 'function', name, 'a function, so that it can run again', work);
  checkWork(work, name);
}
