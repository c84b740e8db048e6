// Each keystroke cancels the search before it, in its debounce or in flight.
import { CPromise, exclusive, once } from 'cpromise';
import { cpFetch } from 'cpromise/fetch';
import { forRequest, main } from 'cpromise/node';
import { serve } from './serve.js';

const WORDS = ['cable', 'camel', 'cancel', 'candle'];

main(function* () {
  const arrivals = new EventTarget();
  const url = yield* serve((request, response) => {
    const text = new URL(request.url, url).searchParams.get('q');
    arrivals.dispatchEvent(new Event('request'));
    forRequest(response, function* () {
      yield* CPromise.delay(300);
      response.end(JSON.stringify(WORDS.filter(word => word.startsWith(text))));
    }).canceled(() => console.log(`server: dropped the search for "${text}"`));
  });

  const search = exclusive(function* (text) {
    yield* CPromise.delay(50);
    const response = yield* cpFetch(`${url}/?q=${encodeURIComponent(text)}`);
    console.log(`results for "${text}": ${(yield* response.json()).join(', ')}`);
  });

  search('c');
  search('ca');
  yield* once(arrivals, 'request');
  yield* search('can');
});
