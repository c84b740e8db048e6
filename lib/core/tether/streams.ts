// Finds the streams in a value. It goes by shape, so that those of libraries and of other realms count.
import { attempt } from '../../base/host/globals.js';
import { isObject } from '../../base/kinds.js';

/** A value that has no stream in so many fields is a table. A cache may give it out again and again, so that is noted. */
const MANY_FIELDS = 100;

const tables = new WeakSet<object>();

/** What can be written to is a connection, which may be kept for others. */
function isWritable(value: object): boolean {
  return 'writable' in value ? !!value.writable : 'write' in value || 'send' in value;
}

/** `value` if it is a stream or the reader of one, and its body if it is a response. */
function streamOf(value: unknown): object | undefined {
  if (!isObject(value)) return;
  if ('bodyUsed' in value && typeof value.bodyUsed === 'boolean') return (value as Response).body ?? undefined;
  const isReadable = Symbol.asyncIterator in value || 'getReader' in value || 'releaseLock' in value;
  return isReadable && !isWritable(value) ? value : undefined;
}

/** Whether it is an object literal, of any realm. */
function isPlain(value: object): boolean {
  const prototype = Object.getPrototypeOf(value) as object | null;
  return !prototype || !Object.getPrototypeOf(prototype);
}

/** The keys of what an array, a plain object or an error holds. */
function keysOf(value: object): Iterable<PropertyKey> {
  if (Array.isArray(value)) return value.keys();
  return value instanceof Error ? ['cause', ...Object.keys(value)] : isPlain(value) ? Object.keys(value) : [];
}

function search(value: object): object[] {
  const own = streamOf(value);
  if (own) return [own];
  const streams: object[] = [];
  let count = 0;
  for (const key of tables.has(value) ? [] : keysOf(value)) {
    // A getter may do anything, so none is called.
    const stream = streamOf(Object.getOwnPropertyDescriptor(value, key)?.value);
    if (stream) streams.push(stream);
    else if (++count === MANY_FIELDS && !streams.length && tables.add(value)) break;
  }
  return streams;
}

/** The stream that `value` is, or those that it holds directly. What cannot be read has none. */
export const streamsIn = (value: unknown): object[] => (isObject(value) && attempt(() => search(value))) || [];
