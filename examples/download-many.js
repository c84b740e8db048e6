// Downloads many files, four at a time, under one progress bar. Ctrl-C cancels it.
import { CPromise, currentScope } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { forRequest, main } from 'cpromise/node';
import { serve } from './serve.js';

function drawBar(progress) {
  const bar = '█'.repeat(Math.round(progress * 30)).padEnd(30, '░');
  const lineEnd = process.stdout.isTTY && progress < 1 ? '\r' : '\n';
  process.stdout.write(`${bar} ${Math.floor(progress * 100)}%${lineEnd}`);
}

main(function* () {
  const url = yield* serve((request, response) =>
    forRequest(response, function* () {
      response.writeHead(200, { 'content-length': 10_000 });
      for (let chunk = 0; chunk < 10; chunk++) {
        yield* CPromise.delay(15);
        response.write(Buffer.alloc(1000));
      }
      response.end();
    }),
  );

  const urls = Array.from({ length: 20 }, (_, index) => `${url}/file-${index}`);
  const sizes = yield* CPromise.all(urls, {
    concurrency: 4,
    *mapper(fileUrl) {
      currentScope().innerWeight(1);
      const response = yield* cpFetch(fileUrl).weight(0);
      return (yield* response.arrayBuffer()).byteLength;
    },
  }).progress(drawBar, { throttle: 100 });
  console.log(`${sizes.length} files, ${sizes.reduce((a, b) => a + b)} bytes`);
});
