// Asks until a report is ready, and rides out an error on the way.
import { CPromise, poll } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { main } from 'cpromise/node';
import { serve } from './serve.js';

main(function* () {
  let questions = 0;
  const url = yield* serve((request, response) => {
    response
      .writeHead(++questions === 2 ? 503 : 200)
      .end(JSON.stringify(questions < 4 ? { done: false } : { done: true, rows: 42 }));
  });

  function* ask() {
    const response = yield* cpFetch(url);
    const answer = yield* response.json();
    console.log(`${response.status} ${JSON.stringify(answer)}`);
    if (!response.ok) throw new Error(`The server answered ${response.status}`);
    return answer;
  }

  const report = yield* poll(() => CPromise.retry(ask, { timeout: 5000 }), {
    until: answer => answer.done,
    interval: 50,
    timeout: 30_000,
  });
  console.log(`The report has ${report.rows} rows`);
});
