// npm start            runs a job against a local server: to success, into a timeout, and canceled
// npm start -- URL…    runs it on your own URLs; Ctrl-C cancels it
import { CPromise, poll, task } from 'cpromise';
import { forRequest, main } from 'cpromise/node';
import { isHttpUrl, refuse } from './arguments.js';
import { assemble, download } from './job.js';
import { serve } from './serve.js';

/** Runs the job against a server whose last part takes `lastPartMs`, and prints what happened. */
const show = task(function* (title, lastPartMs, interfere) {
  const seen = new Map();
  const delays = { '/mirror/near': 60, '/mirror/far': 60_000, '/part/1': 10, '/part/2': 20, '/part/3': lastPartMs };
  const url = yield* serve((request, response) => {
    seen.set(request.url, 'open');
    response.on('close', () => seen.set(request.url, response.writableFinished ? 'finished' : 'aborted'));
    const body = request.url.startsWith('/mirror') ? '/part/1 /part/2 /part/3' : Buffer.alloc(1000);
    forRequest(response, () => CPromise.delay(delays[request.url]).then(() => response.end(body)));
  });

  const cleaned = [];
  const job = assemble(
    function* findParts() {
      const list = yield* CPromise.race([download(`${url}/mirror/near`), download(`${url}/mirror/far`)]);
      return String(list)
        .split(' ')
        .map(path => url + path);
    },
    step => cleaned.push(step),
  );
  const outcome = job.then(size => `wrote ${size} bytes`).canceled(error => `${error.name}: ${error.message}`);
  const paths = state => [...seen.keys()].filter(path => seen.get(path) === state).sort();

  yield* poll(() => paths('finished').length >= 3 || !job.isPending, { interval: 5 });
  interfere?.(job);
  console.log(`${title}\n  result:          ${yield* outcome}`);
  yield* poll(() => !paths('open').length, { interval: 5 });
  console.log(`  server finished: ${paths('finished').join(' ')}`);
  console.log(`  server aborted:  ${paths('aborted').join(' ')}`);
  console.log(`  cleaned up:      ${cleaned.join(', ')}`);
});

const urls = process.argv.slice(2);
const bad = urls.find(url => !isHttpUrl(url));
if (bad !== undefined) refuse(`Each argument must be an http or https URL; got ${JSON.stringify(bad)}`);

main(function* () {
  if (urls.length) {
    console.log(`Downloading ${urls.length} URLs. Ctrl-C cancels.`);
    console.log(`wrote ${yield* assemble(urls, step => console.log(`cleaned up: ${step}`))} bytes`);
    return;
  }
  yield* show('1. To success', 30);
  yield* show('2. Into a timeout', 60_000, job => job.timeout(100));
  yield* show('3. Canceled midway', 60_000, job => job.cancel('the user left'));
});
