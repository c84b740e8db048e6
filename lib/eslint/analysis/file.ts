import type { Node, SourceCode } from '../syntax/nodes.js';
import type { Types } from './checker.js';

/** A file that is being linted. */
export interface File {
  source: SourceCode;
  isTypeScript: boolean;
  /** It is there if the parser has type information. */
  types: Types | undefined;
  /** The `nameOf` of names.ts. That asks work.ts what a function is handed to, and so work.ts cannot import it. */
  nameOf(node: Node): string | undefined;
}

/** How many questions may depend on each other in a row, as along a chain of calls, without overflowing the stack. */
export const MOST_DEPTH = 200;

let depth = 0;

/**
 * Makes `compute` answer once for each node. If the answer depends on itself, or on too long a chain, the innermost
 * question gets `undefined`.
 */
export function remembered<N extends Node, T>(
  compute: (file: File, node: N) => T,
): (file: File, node: N) => T | undefined {
  const answers = new WeakMap<N, T | undefined>();
  return (file, node) => {
    if (answers.has(node) || depth === MOST_DEPTH) return answers.get(node);
    depth++;
    try {
      return answers.set(node, undefined).set(node, compute(file, node)).get(node);
    } finally {
      depth--;
    }
  };
}
