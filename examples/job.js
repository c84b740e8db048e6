import { mkdtemp, open, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { CPromise, currentScope, task } from 'cpromise';

/** Each download is a task with a signal of its own, so that it can be stopped alone. */
export const download = task(function* download(url) {
  const response = yield fetch(url, { signal: currentScope().signal });
  if (!response.ok) throw new Error(`${url} answered ${response.status}`);
  return Buffer.from(yield response.arrayBuffer());
});

/** Asks `findParts` for URLs, downloads them all into one temporary file, and gives its size. */
export const assemble = (findParts, note) =>
  // A write cannot be stopped. With `grace`, a cancel waits for it before the file is closed.
  CPromise.run(assembleSteps, { args: [findParts, note], grace: 5000, label: 'assemble' });

function* assembleSteps(findParts, note) {
  const folder = yield this.use(
    () => mkdtemp(join(tmpdir(), 'cpromise-')),
    folder => rm(folder, { recursive: true }).then(() => note('folder removed')),
  );
  const file = yield this.use(
    () => open(join(folder, 'parts.bin'), 'w'),
    file => file.close().then(() => note('file closed')),
  );
  this.defer(() => note('downloads ended'));

  const urls = yield CPromise.from(findParts);
  const parts = yield CPromise.all(urls.map(url => download(url)));
  yield file.writev(parts);
  return (yield file.stat()).size;
}
