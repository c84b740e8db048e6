import {
  cancelable,
  Cancelable,
  cancellable,
  exclusivePromise,
  makeCancellable,
  PCancelable,
  pSomeFirst,
} from '../../lib/compat/index.ts';
import { CancelToken } from '../../lib/compat/token.ts';
import { CPromise, idle, never } from '../support/index.js';
import { expectReleased } from '../support/memory.js';

describe("the other libraries' interfaces keep nothing of finished work", () => {
  const sources = {
    PCancelable: PCancelable.fromPromise(Promise.resolve()),
    CancelablePromise: cancelable(Promise.resolve()),
    Cancelable: Cancelable.resolve(),
    cancellable: cancellable(async () => {}),
    makeCancellable: makeCancellable(() => {}),
  };
  for (const [name, source] of Object.entries(sources)) {
    it(`in the links of a long-lived ${name}`, () => expectReleased(track => source.then(() => [track(), track()])));
  }

  const latest = exclusivePromise(never);
  const parent = CancelToken.source();
  const rounds = {
    exclusivePromise: track => (latest(track()), idle()),
    pSomeFirst: track => pSomeFirst([track(), never()]),
    'a token that tasks listened to': track => CPromise.from(Promise.resolve(track()), { signal: parent.token }),
    'a token that was subscribed to': track => parent.token.subscribe(track(() => {})).unsubscribe(),
    'a token that others were linked to'(track) {
      const source = CancelToken.source([parent.token]);
      track(CancelToken.race([parent.token, track(source.token)]));
      source.cancelAfter(60_000);
      source.cancel();
    },
  };
  for (const [name, round] of Object.entries(rounds)) it(`in ${name}`, () => expectReleased(round));
});
