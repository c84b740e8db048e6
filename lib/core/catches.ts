// Throwing into a generator costs ten times as much as closing it, and most of a cancel's time. A
// generator with no `catch` and no `yield*` cannot tell the two apart: both run just its `finally` blocks.
import { isGeneratorFunction } from './kinds.js';

const MAY_CATCH = /catch|yield\s*[*/]/;
const LONGEST_SCAN = 2000;

const verdicts = new WeakMap<object, boolean>();

function scan(origin: object): boolean {
  if (!isGeneratorFunction(origin)) return true;
  const text = Function.prototype.toString.call(origin);
  // The text of a bound, transpiled or precompiled function does not show its yields.
  return text.length > LONGEST_SCAN || !text.includes('yield ') || MAY_CATCH.test(text);
}

/** Whether a generator made by `origin` might see an error thrown at it. When in doubt, it might. */
export function mayCatch(origin: object | null): boolean {
  if (!origin) return true;
  let verdict = verdicts.get(origin);
  if (verdict === undefined) verdicts.set(origin, (verdict = scan(origin)));
  return verdict;
}
