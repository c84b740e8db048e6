// One way to read a source of items, and to close it when it is left early.
import { check } from '../base/checks/arguments.js';
import { tagOf } from '../base/kinds.js';
import { Core } from '../core/surface/index.js';
import type { Reader } from './reader.js';
import { isNodeStream, isWebStream, readNodeStream, readWebStream } from './streams.js';

/** The method by which a source of our own gives its reader, whose reads take nothing once `isDoomed`. */
export const OPEN_READER = /* @__PURE__ */ Symbol();

/** A channel, or a stream of ours. */
export interface OwnSource<R extends Reader = Reader> {
  [OPEN_READER](isDoomed?: () => boolean): R;
}

type AnySource = Partial<Iterable<unknown> & AsyncIterable<unknown> & OwnSource> | undefined;

/** Whether `source` has to be pulled over time, and cannot be listed at once. */
export function isPulled(source: unknown): boolean {
  return typeof source === 'function' || !!(source as AnySource)?.[Symbol.asyncIterator] || isWebStream(source);
}

/** Refuses anything but an iterable, an async iterable, a stream or a generator function. */
export function checkSource(source: unknown): void {
  const isSource =
    typeof source === 'function'
      ? tagOf(source)?.endsWith('GeneratorFunction')
      : (source as AnySource)?.[Symbol.iterator] || isPulled(source);
  check(
    isSource && !(source instanceof Core),
    'source',
    'an iterable, an async iterable or a generator function',
    source,
  );
}

/** Starts to read `source`. */
export function openSource(source: NonNullable<AnySource>, isDoomed?: () => boolean): Reader {
  if (source[OPEN_READER]) return source[OPEN_READER](isDoomed);
  if (isWebStream(source)) return readWebStream(source);
  const isAsync = !!source[Symbol.asyncIterator];
  if (isAsync && isNodeStream(source)) return readNodeStream(source);
  const iterator = isAsync ? source[Symbol.asyncIterator]!() : source[Symbol.iterator]!();
  return { isAsync, next: () => iterator.next(), close: () => iterator.return?.() };
}

/** How many items a source says that it has. The `size` of a channel is only what is inside for now. */
export function sizeOf(source: unknown): number | undefined {
  const { length, size, [OPEN_READER]: isOwn } = source as { length?: number; size?: number } & Partial<OwnSource>;
  return typeof source === 'function' || isOwn ? undefined : (length ?? size);
}
