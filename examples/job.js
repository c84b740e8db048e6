import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CPromise, currentScope, task, wait } from 'cpromise';

/** Each download is a task with a signal of its own, so that it can be stopped alone. */
export const download = task(function* download(url) {
  const response = yield* wait(fetch(url, { signal: currentScope().signal }));
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return Buffer.from(yield* wait(response.arrayBuffer()));
});

/** Asks `findParts` for URLs, downloads them all into one temporary file, and gives its size. */
export const assemble = task(
  function* (findParts, note) {
    const { defer, use } = currentScope();
    const folder = yield* use(
      () => mkdtemp(join(tmpdir(), 'cpromise-')),
      folder => rm(folder, { recursive: true }).then(() => note('folder removed')),
    );
    const file = yield* use(
      () => open(join(folder, 'parts.bin'), 'w'),
      file => file.close().then(() => note('file closed')),
    );
    defer(() => note('downloads ended'));

    const urls = yield* CPromise.from(findParts);
    const parts = yield* CPromise.all(urls.map(url => download(url)));
    yield* wait(file.writev(parts));
    return (yield* wait(file.stat())).size;
  },
  { label: 'assemble' },
);
