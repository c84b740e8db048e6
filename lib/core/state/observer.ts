// How tools hear what the tree does. A hook runs inside the core, so it must not throw. Only `afterYield` and
// `beforeCommit` may cancel.
import type { Handle } from './node.js';

/** The moments that a tool can hear of. */
export interface Observer {
  /** Work has been made, and has its owner if it gets one. It has yet to start. */
  afterCreate?: (work: Handle) => void;
  /** `wait`, or a `yield*` of a promise, has made its iterator. That is not `done`, true or false, until it has yielded. */
  beforeYield?: (iterator: { readonly done: boolean | undefined }) => void;
  /** A task has yielded, and is suspended. `result` is what its generator gave: after a `yield*` of ours, that iterator. */
  afterYield?: (task: Handle, result: object) => void;
  /** The generator of a task has returned. */
  afterReturn?: (task: Handle) => void;
  /** Work that `whenSettled` has been asked about has its outcome, and still its owner. */
  afterOutcome?: (work: Handle) => void;
  /** Work has been tied to an outside signal. */
  afterListen?: (work: Handle) => void;
  /** A stop has marked all that it reaches from the first of these. They have yet to leave what they wait for. */
  afterStop?: (reached: Handle[]) => void;
  /** Gets the promise of a `use` that was canceled, and a link that ends when its resource is in hand or has been released. */
  afterUse?: (promise: Handle, arrival: Handle) => void;
  /** The release of a resource that came too late has failed, and its error has gone to `onError`. */
  afterLateReleaseFailed?: () => void;
  /** Work is about to become a commit, and to start. A cancel of it still keeps it from that. */
  beforeCommit?: (work: Handle) => void;
  /** Gets each error that work fails with, at each level that it passes. */
  afterFailure?: (error: unknown) => void;
}

/** What the core calls. It has a member only while some tool wants that. */
export const observer: Observer = {};

type Hooks = Record<string, ((...args: unknown[]) => void) | undefined>;

const tools = new Set<Hooks>();

function connect(name: string): void {
  const hooks = [...tools].flatMap(tool => tool[name] ?? []);
  function callAll(...args: unknown[]): void {
    for (const hook of hooks) hook(...args);
  }
  (observer as Hooks)[name] = hooks.length ? callAll : undefined;
}

/** Adds the hooks of one tool to those of the others. Gives what takes them off. */
export function observe(tool: Observer): () => void {
  tools.add(tool as Hooks);
  Object.keys(tool).forEach(connect);
  return () => {
    tools.delete(tool as Hooks);
    Object.keys(tool).forEach(connect);
  };
}
