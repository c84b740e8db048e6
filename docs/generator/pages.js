// The pages of the reference. A page without `names` has all exports of its entry. `OWNER.*` stands for those other
// members that have an example, and so a section, of their own.

const list = text => text.trim().split(/\s+/);

export const PAGES = [
  {
    file: 'tasks.md',
    title: 'Starting and combining tasks',
    intro:
      'The exact rules are in [Work](../work.md), [Cancellation](../cancellation.md) and [Commits](../commits.md).',
    names: list(`
      task wait currentScope CPromise CPromise.from CPromise.delay
      CPromise.all CPromise.allSettled CPromise.race CPromise.any CPromise.timeout CPromise.retry
      CPromise.shield CPromise.commit CPromise.detach CPromise.*`),
  },
  {
    file: 'promise.md',
    title: 'The members of a CPromise',
    intro: 'The exact rules are in [Cancellation](../cancellation.md) and [Progress and pause](../progress.md).',
    names: list('promise.cancel promise.cancelAndWait promise.timeout promise.listen promise.canceled promise.*'),
  },
  {
    file: 'scope.md',
    title: 'The scope',
    intro:
      '[`currentScope()`](tasks.md#currentscope) gives the scope of the running task. The exact rules are in ' +
      '[Cancellation](../cancellation.md) and [Work](../work.md#time-limits).',
    names: list('scope.signal scope.defer scope.use scope.spawn scope.* TaskScope Scope CleanupScope'),
  },
  {
    file: 'helpers.md',
    title: 'Helpers',
    intro: 'The exact rules are in [Helpers](../helpers.md), and those of `taskStore` in [User interfaces](../ui.md).',
    names: list(`
      forEach ForEachOptions PoolOptions RetryOptions poll PollOptions limiter Limiter LimiterOptions
      exclusive ExclusiveOptions shared KeyOptions someFirst SomeFirstOptions lazy once EventTargetLike EventEmitterLike
      taskStore TaskStore TaskStoreOptions TaskStoreState`),
  },
  {
    file: 'streams.md',
    title: 'Channels, streams and groups',
    intro: 'The exact rules are in [the guide to them](../streams.md).',
    names: list(`
      channel Channel CapacityOptions iterate SourceReader produce Emit mapEach MapEachOptions on Stream
      taskGroup TaskGroup TaskGroupOptions`),
  },
  {
    file: 'errors.md',
    title: 'Errors and inspection',
    intro: '[Errors](../errors.md) says where each error goes, and [Debugging](../debugging.md) how to read a tree.',
    names: list(`
      CanceledError TimeoutError QueueFullError ChannelClosedError
      CancelCode E_REASON_CANCELED E_REASON_TIMEOUT E_REASON_DISPOSED E_REASON_UNMOUNTED
      taskTrace formatTree inspectTree TreeNode`),
  },
  {
    file: 'types.md',
    title: 'Options and types of the core',
    intro: 'The exact rules are in [Work](../work.md) and [Grace](../grace.md).',
    names: list(`
      Options GraceOptions SpawnOptions RunOptions ConstructorOptions ProgressOptions Settings
      Steps TaskFunction Work Result Returned Yielded Source Mapper Executor Resolvers ProgressListener CallerThis
      CPromiseConstructor`),
  },
  ...Object.entries({
    fetch: 'fetch.md',
    node: 'node.md',
    react: 'react.md',
    testing: 'testing.md',
    eslint: 'eslint.md',
    compat: 'migrating.md',
    token: 'migrating.md',
  }).map(([name, guide]) => ({
    file: `${name}.md`,
    title: `cpromise/${name}`,
    intro: `[Its guide](../${guide}) says more.`,
    entry: `cpromise/${name}`,
  })),
].map(page => ({ entry: 'cpromise', ...page }));

/** What a member is called after, for each type whose members may have sections. */
export const OWNERS = { CPromiseConstructor: 'CPromise', CPromise: 'promise', Scope: 'scope', TaskScope: 'scope' };
