import type { Node } from '../state/node.js';

/** What progress keeps on a node, beside the flag `Watched`. */
export interface ProgressState {
  progress?: number;
  /** For a link that reports pass over, the link further down that they go to. */
  skipTo?: Node;
  onProgress?: ((progress: number, data: unknown) => void)[];
  weight?: number;
  /** The weight of all the yields of a task or inputs of a combinator, and of those that are done. */
  innerWeight?: number;
  doneWeight?: number;
}

/** What it keeps on a link: the weight of the chain above. */
export interface LinkProgress {
  weightBefore: number;
}

/** What it keeps on an edge: how much of the input's progress the combinator has counted. */
export interface EdgeProgress {
  counted?: number;
}
