export { CPromise, CPromise as default, type CPromiseConstructor } from './cpromise.js';
export type { PoolOptions } from './combinators/types.js';
export {
  type CancelCode,
  CanceledError,
  E_REASON_CANCELED,
  E_REASON_DISPOSED,
  E_REASON_TIMEOUT,
  E_REASON_UNMOUNTED,
  TimeoutError,
} from './base/errors/canceled.js';
export { inspectTree, taskTrace, type TreeNode } from './core/surface/inspect.js';
export { currentScope } from './core/surface/scope-members.js';
export { task } from './core/surface/task.js';
export { wait } from './core/surface/wait.js';
export type {
  CallerThis,
  CleanupScope,
  ConstructorOptions,
  Executor,
  GraceOptions,
  Mapper,
  Options,
  ProgressListener,
  ProgressOptions,
  Resolvers,
  Result,
  Returned,
  RunOptions,
  Scope,
  Settings,
  Source,
  SpawnOptions,
  Steps,
  TaskFunction,
  TaskScope,
  Work,
  Yielded,
} from './base/types.js';
export { exclusive, type ExclusiveOptions } from './flow/keyed/exclusive.js';
export { forEach, type ForEachOptions } from './flow/for-each.js';
export { formatTree } from './flow/format-tree.js';
export type { KeyOptions } from './flow/keyed/calls.js';
export { lazy } from './flow/lazy.js';
export { type Limiter, limiter, type LimiterOptions } from './flow/limiter/index.js';
export { type EventEmitterLike, type EventTargetLike, once } from './flow/once.js';
export { poll, type PollOptions } from './flow/poll.js';
export { QueueFullError } from './base/errors/queue-full.js';
export type { RetryOptions } from './flow/retry/index.js';
export { shared } from './flow/keyed/shared.js';
export { someFirst, type SomeFirstOptions } from './flow/some-first.js';
export { taskStore } from './flow/store/index.js';
export type { TaskStoreState, TaskStore, TaskStoreOptions } from './flow/store/types.js';
export { type TaskGroup, taskGroup, type TaskGroupOptions } from './flow/task-group.js';
export { type Channel, channel } from './streams/channel.js';
export { ChannelClosedError } from './base/errors/channel-closed.js';
export { iterate } from './streams/iterate.js';
export { mapEach, type MapEachOptions } from './streams/map-each.js';
export { on } from './streams/on.js';
export { type Emit, produce } from './streams/produce.js';
export type { CapacityOptions, SourceReader, Stream } from './streams/types.js';
