const { CPromise, cpFetch, forEach } = window.cpromise;

/**
 * Starts the job. `show(parent, task)` is told of each task, since a page needs the tasks themselves
 * for its buttons; it gives the `parent` for that task's children.
 */
export function startJob(name, run, show) {
  function step(parent, label, body) {
    const task = CPromise.from(
      function* runStep() {
        yield; // The row has to be there before those of the children.
        return yield* body.call(this, row);
      },
      { label },
    );
    const row = show(parent, task);
    return task;
  }

  const download = (parent, file) =>
    step(parent, file, function* readFile() {
      const response = yield* cpFetch(`/${file}?run=${run}`);
      const total = Number(response.headers.get('content-length'));
      let loaded = 0;
      yield* forEach(response.body, chunk => this.progress((loaded += chunk.length) / total));
    });

  const group = (parent, label, combine) =>
    step(parent, label, function* runGroup(row) {
      this.innerWeight(1);
      return yield* combine(row);
    });

  return step(undefined, name, function* runJob(job) {
    this.innerWeight(10);
    yield* group(job, 'pick a mirror', row =>
      CPromise.any([download(row, 'mirror-near'), download(row, 'mirror-far')]),
    );
    // `allSettled` lets the other parts go on when one is canceled.
    const parts = yield* CPromise.allSettled([
      download(job, 'video'),
      download(job, 'audio'),
      group(job, 'subtitles', row => CPromise.allSettled([download(row, 'english'), download(row, 'french')])),
    ]).weight(9);
    return `${parts.filter(part => part.status === 'fulfilled').length} of ${parts.length} parts`;
  });
}
