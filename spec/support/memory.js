import { nodeIn } from '../../lib/core/state/promise.ts';
import { expect, idle } from './index.js';

/** A weak reference to an object. For a `CPromise` it is to its node, which may be kept though the promise is not. */
export const weakly = object => new WeakRef(nodeIn(object) ?? object);

/**
 * Plays `round` 20 times, and checks that what it gave to `track` can then be collected. The engine may
 * keep the last of them, as a value on its stack or in a cache.
 */
export async function expectReleased(round) {
  const references = [];
  const track = (object = {}) => (references.push(weakly(object)), object);
  const countHeld = () => references.filter(reference => reference.deref()).length;
  const rounds = 20;
  for (let index = 0; index < rounds; index++) await round(track, index);
  expect(references.length, 'objects tracked').to.be.at.least(rounds);
  const allowed = references.length / rounds;
  // A finalizer may have to run before the next object is free.
  for (let pass = 0; pass < 10 && countHeld() > allowed; pass++) {
    await idle();
    gc();
  }
  expect(countHeld(), 'objects held').to.be.at.most(allowed);
}
