// The core's public surface. The cast gives it its published types.
import { isCanceledError } from '../../base/cancels/reasons.js';
import type { CoreConstructor, CoreStatics } from '../../base/types.js';
import type { Exposed } from '../state/node.js';
import { Constructor, isCPromise } from './class.js';
import { configure } from './configure.js';
import { delay, from, reject, resolve, run, tryCall, withResolvers } from './create.js';
import { promisify } from './promisify.js';
import { commit, detach, shield } from './protect.js';
import { current } from './scope-members.js';

/** The class with the statics of the core. */
export const Core = Object.assign(Constructor, {
  from,
  run,
  try: tryCall,
  promisify,
  resolve,
  reject,
  withResolvers,
  delay,
  shield,
  commit,
  detach,
  current,
  configure,
  isCPromise,
  isCanceledError,
} satisfies Record<keyof CoreStatics, Exposed>) as unknown as CoreConstructor & CoreStatics;

export { inspectTree, type TreeNode } from './inspect.js';
