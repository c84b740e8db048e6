// Writes into the stack of a timeout which limit ran out, and where the tree was waiting.
import type { TimeoutError } from '../../base/errors.js';
import { appendFrames, frameNamed, quoteName } from '../../base/frames.js';
import { Flag } from '../state/flags.js';
import { type Group, nameOf, type Node } from '../state/node.js';
import { childrenOf, pendingSources } from '../state/relations.js';
import { describeNode, MOST_FRAMES, waitingFrame } from './where.js';

/** How many ways down are followed beside the first. */
const MOST_BRANCHES = 4;

const explained = new WeakSet<object>();

/** What `node` waits for. If that is nothing of ours, it is likely to be one of its children. */
function workBelow(node: Node): Node[] {
  const sources = pendingSources(node).filter(source => !(source.flags & Flag.Foreign));
  return sources.length ? sources : childrenOf(node).filter(child => !(child.flags & Flag.Settled));
}

/** Work on a few ways down from `root`, innermost first. Of siblings with one name it takes the first. */
function waitingWork(root: Node): Node[] {
  const [order, due, seen] = [[] as Node[], [root], new Set([root])];
  for (let node, branches = 0; (node = due.pop());) {
    const names: unknown[] = [];
    order.push(node);
    for (const below of workBelow(node)) {
      const name = nameOf(below) ?? below;
      if (seen.has(below) || names.includes(name)) continue;
      if (names.length && ++branches > MOST_BRANCHES) break;
      names.push(name);
      seen.add(below);
      due.push(below);
    }
  }
  return order.reverse();
}

function describeWaiting(node: Node): string[] {
  const count = node.flags & Flag.Group ? pendingSources(node).length : 0;
  const frames = describeNode(node);
  return count > 1 ? [waitingFrame(`${(node.work as Group).policy.name} of ${count} pending`), ...frames] : frames;
}

/** Keeps both ends of a list that is too long. */
function shortened<T>(list: T[], gap: T[]): T[] {
  const half = MOST_FRAMES / 2;
  return list.length > MOST_FRAMES + 1 ? [...list.slice(0, half), ...gap, ...list.slice(-half)] : list;
}

/** Explains `error`, with which `root` is about to be canceled, unless other work has been canceled with it before. */
export function explainTimeout(root: Node, error: TimeoutError): void {
  if (explained.has(error)) return;
  explained.add(error);
  const name = nameOf(root) ?? (root.source && nameOf(root.source));
  const limit = `timeout${error.ms === undefined ? '' : ` of ${error.ms} ms`}${name ? ` on ${quoteName(String(name))}` : ''}`;
  const gap = [waitingFrame('more work')];
  const telling = waitingWork(root).filter(node => node.flags & (Flag.Locatable | Flag.Group) || nameOf(node));
  const frames = shortened<Node | null>(telling, [null]).flatMap(node => (node ? describeWaiting(node) : gap));
  appendFrames(error, [frameNamed(limit), ...shortened(frames, gap)]);
}
