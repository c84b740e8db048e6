// What a generated program can call, and the log of what it does.
import { Readable } from 'node:stream';

const nextTurn = () => new Promise(resolve => setImmediate(resolve));

class Failure extends Error {}

/** A value as text. The message of the engine's own errors names variables, which a conversion may change. */
function show(value, depth = 3) {
  if (typeof value === 'function') return `function of ${value.length}`;
  if (typeof value !== 'object' || !value) return String(value);
  if (value instanceof Failure) return `failure ${value.message}`;
  if (value instanceof Error) return value.name;
  if (value.then) return 'promise';
  return depth ? `{${Object.entries(value).map(([key, each]) => `${key}: ${show(each, depth - 1)}`)}}` : '…';
}

/** Gives the globals of one run, its `effects`, and the work that its sources have started `inBackground`. */
export function createWorld() {
  const effects = [];
  const inBackground = [];
  const log = value => (effects.push(show(value)), value);
  const failure = id => new Failure(id);
  const later = value => (log('waits'), nextTurn().then(() => value));

  function fail(id) {
    throw failure(id);
  }

  async function* rows(fault) {
    try {
      for (const id of [1, 2]) yield (log('read'), await later({ id }));
      if (fault === 'fails') fail('read');
    } finally {
      await later();
      log('closed');
      if (fault === 'fails to close') fail('close');
    }
  }

  function* lazily() {
    try {
      for (const id of [1, 2]) yield later([id]);
    } finally {
      log('closed');
    }
  }

  function webStream(fault) {
    let count = 0;
    const pull = out => (count < 2 ? out.enqueue({ id: ++count }) : out.close());
    const cancel = () => later().then(() => (fault ? fail('close') : log('canceled')));
    return new ReadableStream({ pull, cancel }, { highWaterMark: 0 });
  }

  class Base {
    stored = 0;
    name() {
      return log(`base of ${show(this.id)}`);
    }
    get size() {
      return this.stored;
    }
    set size(size) {
      this.stored = log(size);
    }
  }

  function started(call) {
    try {
      return call();
    } catch (error) {
      return log(`thrown at the call: ${show(error)}`);
    } finally {
      log('called');
    }
  }

  const globals = {
    ...{ log, failure, fail, later, rows, lazily, webStream, Base, started },
    open: later,
    failLater: id => later().then(() => fail(id)),
    thenable: value => ({ then: resolve => void later(value).then(resolve) }),
    nodeStream: () => Readable.from([{ id: 1 }, [2]]),
    holder: { count: 0 },
    inBackground,
  };
  return { globals, effects, inBackground };
}

/** It is converted with each program, so that a source starts a task. */
export const SHARED = `
async function audit() { await new globalThis.Promise(resolve => setTimeout(resolve)); return 'audited'; }
async function* busyRows() { for (const id of [1, 2]) { inBackground.push(globalThis.Promise.allSettled([audit()])); yield { id }; } }
`;
