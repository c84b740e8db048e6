// A child that no waiter stops, and whose failure is neither its owner's nor the host's.
import { CanceledError } from '../../base/errors.js';
import { checkWork } from '../../base/kinds.js';
import type { CPromise, GraceOptions, Options, TaskScope } from '../../base/types.js';
import { createTask, refuse, startWork } from '../run/start.js';
import { withOwner } from '../state/current-owner.js';
import { Flag, setProtection } from '../state/flags.js';
import { ensureRareState } from '../state/node.js';
import { type Scope, scopeOf } from '../state/scope.js';
import { createPending } from './create.js';
import { createWithOptions } from './options.js';

/** What a member belongs to. */
export interface Membership {
  /** The scope of what owns the members, and inherits what they leave running. */
  owner: object;
  /** Once it takes no more members, the reason with which their work is canceled before it starts. */
  refusal?: string;
  /** Gets a failure that nobody has handled. */
  onUnhandled: (error: unknown) => void;
  /** Called before the first step of a member. Gives what to call when that has settled. */
  enter(scope: TaskScope): () => void;
}

/** Makes an owner for members. It belongs to no task, and is pending until it is canceled. */
export function createOwner(options: GraceOptions | undefined): { promise: CPromise<unknown>; scope: object } {
  const node = withOwner(null, () => createWithOptions(createPending, { ...options, label: 'task group' }));
  setProtection(node, Flag.Detached);
  ensureRareState(node).waitsFor = 'its end';
  return { promise: node as unknown as CPromise<unknown>, scope: scopeOf(node) };
}

/** Starts `work` as a member. */
export function startMember(membership: Membership, work: unknown, options: Options | undefined): CPromise<unknown> {
  checkWork(work);
  const { owner, refusal, onUnhandled, enter } = membership;
  const parent = refusal ? null : (owner as Scope).node;
  const task = withOwner(parent, () => createWithOptions(() => createTask(Flag.Detached), options));
  const rareState = ensureRareState(task);
  rareState.onUnhandled = onUnhandled;
  if (refusal) refuse(task, work, CanceledError.from(refusal));
  else {
    (rareState.onSettled ??= []).push(enter(scopeOf(task)));
    startWork(task, work);
  }
  return task as unknown as CPromise<unknown>;
}
