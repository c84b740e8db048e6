// The signal of work whose result is a stream. Nothing tells when a stream has been read or dropped, and a long-lived
// task may take any number. So the stream and the signal keep what aborts that, and the tree has it only weakly.
import type { Readable } from 'node:stream';
import type { CanceledError } from '../../base/errors/canceled.js';
import { attempt, noop } from '../../base/host/globals.js';
import { weakly } from '../../base/host/weakly.js';
import { type Close, Share } from './share.js';

/** A stream that is given out again and again was made by one of the first that gave it. */
const MOST_PER_STREAM = 16;

class Tie {
  readonly thing = thingFor(weakly(this));
  #abort: Close;
  #streams: object[];

  constructor(abort: Close, streams: object[]) {
    this.#abort = abort;
    this.#streams = streams;
  }

  close(reason: CanceledError): void {
    // A stream of Node that nobody reads yet would throw the error of its abort at the process.
    for (const stream of this.#streams) attempt(() => 'pipe' in stream && (stream as Readable).on('error', noop));
    this.#abort(reason);
  }
}

const thingFor = (tie: { deref(): Tie | undefined }): Share => new Share(reason => tie.deref()?.close(reason));

const ties = new WeakMap<object, Tie[]>();

/** How many ties have yet to be collected. */
export let tieCount = 0;

const collected = attempt(() => new FinalizationRegistry<Share>(thing => (tieCount--, thing.untie())));

/** Makes an open thing of a signal that governs `streams`. It lasts as long as any of those, or the signal, is in use. */
export function tieSignal(signal: AbortSignal | undefined, abort: Close, streams: object[]): Share {
  const tie = new Tie(abort, streams);
  for (const keeper of signal ? [signal, ...streams] : streams) {
    const earlier = ties.get(keeper) ?? [];
    if (earlier.length < MOST_PER_STREAM) ties.set(keeper, [...earlier, tie]);
  }
  tieCount++;
  collected?.register(tie, tie.thing);
  return tie.thing;
}

/** The things for the signals that govern `stream`. */
export const thingsOf = (stream: object): Share[] => ties.get(stream)?.map(({ thing }) => thing) ?? [];
