// All that is known of how one error has gone through the tasks, and what its stack says of that.
import { frameNamed, quoteName } from '../../base/stacks/frames.js';
import type { Node } from '../state/node.js';
import type { AddedFrames } from './added-frames.js';
import { framesOf, MOST_FRAMES, waitingFrame, type Waypoint } from './waypoint.js';

/** The way by which an error has come up to a node. */
export interface Trace {
  /** The names of the work that has rejected with it. */
  names: string[];
  /** What the work below has added to its stack. There is nothing where it was thrown. */
  inherited: Waypoint[] | undefined;
  /** The same with the node's own, once it has had its turn to add that. */
  way?: Waypoint[];
  /** Whether it came from no source of ours, and the native promise that it came from, if that is known. */
  isFromOutside: boolean;
  promise: unknown;
}

/** What a timeout has stopped. */
export interface Stoppage {
  ms: unknown;
  /** The name of the work that had the limit. */
  name: string | undefined;
  /** The work below that, innermost first. A gap stands for what is left out. */
  stopped: (Waypoint | undefined)[];
  /** The tasks among it that are to get a site. */
  unplaced: WeakMap<Node, Waypoint> | undefined;
}

/** Keeps both ends of a list that is too long. */
export function shortened<T>(list: T[], gap: T): T[] {
  const half = MOST_FRAMES / 2;
  return list.length > MOST_FRAMES + 1 ? [...list.slice(0, half), gap, ...list.slice(-half)] : list;
}

function framesOfStoppage({ ms, name, stopped }: Stoppage): string[] {
  const limit = `timeout${typeof ms === 'number' ? ` of ${ms} ms` : ''}${name ? ` on ${quoteName(name)}` : ''}`;
  const gap = waitingFrame('more work');
  const frames = stopped.flatMap(each => (each ? framesOf(each) : gap));
  return [frameNamed(limit), ...shortened(frames, gap)];
}

/** The record of one error. It keeps no node. */
export class Explanation implements AddedFrames {
  stoppage?: Stoppage;
  /** It is one of a burst of timeouts, and takes no sites. */
  isBrief?: boolean;
  /** Its trace at each node that it has come to, and at the one that has last rejected with it. */
  traces = new WeakMap<Node, Trace>();
  lastTrace?: Trace;
  /** The way that its stack shows. Only a node that has inherited this very list may add to it. */
  way?: Waypoint[];
  /** The native promise through which that way has last led. */
  promise?: unknown;
  /**
   * It has come from a native promise since its last waypoint, so it may be on the same way or have been thrown anew.
   */
  isInDoubt?: boolean;
  text = '';

  list(): string[] {
    const { stoppage, way = [] } = this;
    return [...(stoppage ? framesOfStoppage(stoppage) : []), ...way.flatMap(framesOf).slice(0, MOST_FRAMES)];
  }
}

/** The explanation of each error that has one. */
export const explanations = new WeakMap<object, Explanation>();

/** The explanation of an error, made on first use. */
export function explanationOf(error: object): Explanation {
  let explanation = explanations.get(error);
  if (!explanation) explanations.set(error, (explanation = new Explanation()));
  return explanation;
}
