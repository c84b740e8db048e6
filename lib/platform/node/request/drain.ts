// How a server ends: the requests that have begun get time to finish, new ones are refused, and the rest is canceled.
import type { ServerResponse } from 'node:http';
import { msSince, realTime } from '../../../base/time/clock.js';
import { look, stopOf, type Subject } from '../../../core/lowlevel.js';
import { CPromise, type Steps } from '../../../index.js';
import { programs } from '../dump/programs.js';
import { waitForAll } from '../program/waiting.js';
import { closeConnections } from './connections.js';
import { endsOfRequests, isServing, responsesInFlight, stopRequests } from './in-flight.js';
import { announceClose, type AnyResponse, endOfResponse, isHttp2, lineOf } from './line.js';

/** How long the error handler of a refused or canceled request has to answer it. */
const LAST_WORD_MS = 100;

/** Such a request is stopping with its owner, which waits for it, and whose defers may be waiting for the drain. */
const stopsWithMain = (work: Subject): boolean => !!stopOf(work) && programs.has(look(work).root());

export class Drain {
  #reason: string;
  #ms: number;
  #startedAt = realTime();
  /** The responses from before the drain, whose work may still start. */
  #begun: Set<AnyResponse>;
  /** The responses that it waits for. It forgets those that are over as it comes to them. */
  #open: Set<AnyResponse>;
  #refused = new Set<AnyResponse>();

  constructor(reason: string, ms: number) {
    this.#reason = reason;
    this.#ms = ms;
    this.#open = new Set(responsesInFlight());
    for (const response of this.#open) if (isHttp2(response)) announceClose(response);
    // A program that has never called `forRequest` ends its servers in its own way.
    if (isServing) closeConnections(response => (announceClose(response), this.#open.add(response)));
    this.#begun = new Set(this.#open);
  }

  get #timeLeft(): number {
    return this.#ms - msSince(this.#startedAt, realTime);
  }

  #pending(responses = this.#open): AnyResponse[] {
    for (const response of responses) if (lineOf(response).isOver) responses.delete(response);
    return [...responses];
  }

  /** If no work may start for `response`, gives the reason, and sees to it that the client gets an answer. */
  refuse(response: AnyResponse): string | undefined {
    if (this.#begun.has(response)) return;
    announceClose(response);
    this.#open.delete(response);
    this.#refused.add(response);
    CPromise.detach(this.#answer(response), { label: 'a refused request' });
    return this.#reason;
  }

  *#answer(response: AnyResponse): Steps<void> {
    yield* waitForAll(() => this.#pending(new Set([response])).map(endOfResponse), LAST_WORD_MS);
    this.#refused.delete(response);
    if (lineOf(response).isOver || response.headersSent) return;
    (response as ServerResponse).writeHead(503, { 'content-length': 0, 'cache-control': 'no-store' }).end();
  }

  /** Waits for the responses that are ended and still on their way. Node's `close` takes those for idle, and cuts them. */
  sendEnded(): Steps<void> {
    // One that is behind another in a pipeline has no socket yet.
    const isOnItsWay = (each: AnyResponse): boolean => !isHttp2(each) && !!each.socket && each.writableEnded;
    return waitForAll(() => this.#pending().filter(isOnItsWay).map(endOfResponse), this.#timeLeft);
  }

  /** Waits for the requests, and cancels those whose time is up. Gives the errors of their cleanup. */
  *finish(): Steps<Set<unknown>> {
    yield* waitForAll(() => [...endsOfRequests(), ...this.#pending().map(endOfResponse)], this.#timeLeft);
    this.#begun.clear();
    const errors = yield* stopRequests(this.#reason, stopsWithMain);
    const refused = this.#pending(this.#refused).map(endOfResponse);
    yield* waitForAll(() => this.#pending().map(endOfResponse), LAST_WORD_MS);
    // Their work may have had an effect, so no status would be true.
    for (const response of this.#pending()) response.destroy();
    if (refused.length) yield CPromise.race([refused, CPromise.delay(2 * LAST_WORD_MS)]);
    return errors;
  }
}

/** It is there once the program is ending. */
export let drain: Drain | undefined;

/** Gives the requests in flight `ms` to finish, and refuses new ones. */
export const startDrain = (reason: string, ms: number): Drain => (drain = new Drain(reason, ms));
