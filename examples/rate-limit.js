// A client that stays under a server's rate limit, beside one that does not.
import { CPromise, limiter, wait } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { main } from 'cpromise/node';
import { serve } from './serve.js';

const RATE = 5;
const PER = 200;

function* send(title, run) {
  const arrivals = [];
  const counts = { 200: 0, 429: 0 };
  const url = yield* serve((request, response) => {
    const status = arrivals.filter(time => time > Date.now() - PER).length < RATE ? 200 : 429;
    if (status === 200) arrivals.push(Date.now());
    counts[status]++;
    response.writeHead(status).end();
  });
  const get = () => cpFetch(url).then(response => response.text());
  yield* CPromise.all(Array.from({ length: 15 }, () => run(get)));
  console.log(`${title}: the server answered ${counts[200]} requests and refused ${counts[429]}`);
}

main(function* () {
  yield* wait(send('Unlimited', CPromise.from));
  // The limiter spaces starts, and the server counts arrivals: the margin is for the time in between.
  yield* wait(send('Limited', limiter({ rate: RATE, per: 2 * PER })));
});
