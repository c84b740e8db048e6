// For helpers that have to hear at once that a task is canceled or has failed.
import type { CanceledError } from '../../base/errors.js';
import { Flag } from '../state/flags.js';
import { ensureRareState } from '../state/node.js';
import { isToldToStop } from '../state/relations.js';
import type { Scope } from '../state/scope.js';
import { reasonOf } from '../stop/signal.js';

/** Calls back when the task of `scope` is canceled or fails from now on. Gives what takes that back. */
export function whenStopped(scope: object, callback: (reason: CanceledError) => void): () => void {
  const { node } = scope as Scope;
  const callbacks = (ensureRareState(node).onStop ??= new Set());
  // An acquire is told of a cancel too, but is not interrupted.
  const onStop = (reason: CanceledError): unknown => node.flags & Flag.Stopping && callback(reason);
  callbacks.add(onStop);
  return () => callbacks.delete(onStop);
}

/** The cancel with which the task of `scope` is stopping, or else the task that it cleans up after. */
export function stopOf(scope: object | undefined): CanceledError | undefined {
  if (!scope) return;
  const { node, subject } = scope as Scope & { subject?: Scope['node'] };
  const stopping = [node, subject].find(each => each && isToldToStop(each));
  return stopping && reasonOf(stopping);
}

/** Whether the task of `scope` is pending, and has not been told to stop. */
export function isGoingOn(scope: object | undefined): boolean {
  const node = (scope as Scope | undefined)?.node;
  return !!node && !(node.flags & Flag.Settled) && !isToldToStop(node);
}
