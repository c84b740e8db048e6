// Starts the inputs of a combinator, and makes it wait for them.
import { unneeded } from '../base/cancels/reasons.js';
import { check, checkWork } from '../base/checks/arguments.js';
import type { Limits } from '../base/checks/options.js';
import { nextMicrotask } from '../base/host/globals.js';
import { isCallable, isGenerator, isGeneratorFunction, isObject } from '../base/kinds.js';
import { runArray, runningPartOf } from '../core/run/generator.js';
import { plainNodeIn, sourceOf } from '../core/run/resolution.js';
import { createTask, startWork } from '../core/run/start.js';
import { converted } from '../core/run/to-cpromise.js';
import { swapOwner } from '../core/state/current-owner.js';
import { Flag, markCombined, markRunning, markSuspended } from '../core/state/flags.js';
import type { Edge, Node, Policy } from '../core/state/node.js';
import { nodeIn, promiseFor } from '../core/state/promise.js';
import { checkHeadroom, countStart } from '../core/state/scheduler/stack-headroom.js';
import { stopBelow } from '../core/stop/cancel.js';
import { createRejected, reject } from '../core/surface/create.js';
import { applyLimits } from '../core/surface/options.js';
import { countAsLive, waitFor, wake } from '../core/tree/waiting.js';
import { concludeIfDone, createCombinator, gatheringOf, InputEdge } from './gathering.js';

/** Starts one input of `combinator`, and gives the node to wait for unless it is a plain value. */
export function startInput(combinator: Node, work: unknown, isYielded?: boolean): Node | undefined {
  const plain = plainNodeIn(work);
  if (plain !== undefined || !isObject(work)) return plain;
  const previous = swapOwner(combinator);
  countStart(1);
  try {
    checkWork(work);
    if (combinator.flags & Flag.Canceled) return runningPartOf(work, combinator.reason!);
    if (Array.isArray(work)) {
      checkHeadroom();
      return runArray<unknown>(work, isYielded);
    }
    const isCalled = isYielded ? isGeneratorFunction(work) : isCallable(work);
    return isCalled || isGenerator(work) ? startWork(createTask(), work) : sourceOf(converted(work));
  } catch (error) {
    return createRejected(error);
  } finally {
    countStart(-1);
    swapOwner(previous);
  }
}

/** Makes an edge wait for `source`, or without one wakes it with `value`. */
export function connect(edge: Edge, source: Node | undefined, value?: unknown): void {
  if (source === undefined) return wake(edge, false, value);
  markCombined(source);
  waitFor(edge, source);
}

/** An earlier input that is a settled native promise needs a microtask to say so, and must still come first. */
function connectAfterNatives(edge: Edge, settled: Node | undefined, value: unknown): void {
  if (settled) countAsLive(edge, settled);
  nextMicrotask(() => {
    if (!(edge.flags & Flag.Left)) wake(edge, (settled?.flags ?? 0) & Flag.Rejected, settled ? settled.value : value);
  });
}

/** Refuses an array that holds itself, however deep down. */
function checkNesting(array: unknown[], above: Set<unknown>): void {
  check(!above.has(array), 'inputs', 'an array that does not hold itself', array);
  above.add(array);
  for (const each of array) if (Array.isArray(each)) checkNesting(each, above);
  above.delete(array);
}

function checkInputs(list: unknown[]): void {
  for (const work of list) {
    if (nodeIn(work) !== undefined) continue;
    if (Array.isArray(work)) checkNesting(work, new Set());
    else checkWork(work, 'each input');
  }
}

/** Runs a combinator over all of `inputs` at once. As with the native ones, bad input is a rejection. */
export function gather(policy: Policy, inputs: unknown, limits?: Limits, isYielded?: boolean): Node {
  let list: unknown[] = [];
  try {
    // A spread takes the least memory. Another iterable may throw halfway, and what it has given by then must be stopped.
    if (Array.isArray(inputs)) list = [...inputs];
    else {
      const isIterable = !nodeIn(inputs) && (inputs as Iterable<unknown> | undefined)?.[Symbol.iterator];
      check(isIterable, 'inputs', 'an iterable, such as an array', inputs);
      for (const work of inputs as Iterable<unknown>) list.push(work);
    }
    checkInputs(list);
  } catch (error) {
    // The inputs that are running already are stopped, as after a failure among them.
    return runArray([reject(error), promiseFor(runningPartOf(list, unneeded(error))!)]);
  }
  const edges: Edge[] = [];
  // Each result takes the place of its input.
  const node = createCombinator(policy, edges, list);
  let hasForeign = false;
  markRunning(node);
  applyLimits(node, limits);
  for (let index = 0; index < list.length; index++) {
    const work = list[index];
    const source = startInput(node, work, isYielded);
    // A promise that nobody else holds can be collected while its work runs.
    list[index] = undefined;
    const edge = new InputEdge(node, index);
    edges.push(edge);
    if (hasForeign && (source === undefined || source.flags & Flag.Settled)) connectAfterNatives(edge, source, work);
    else connect(edge, source, work);
    if (source !== undefined && source.flags & Flag.Foreign) hasForeign = true;
  }
  // V8 gives an array that was pushed to room for 16 more. The copy saves that memory.
  gatheringOf(node).edges = edges.slice();
  markSuspended(node);
  if (node.flags & Flag.Canceled) stopBelow(node, node.reason!);
  concludeIfDone(node);
  return node;
}
