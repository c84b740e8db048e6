// Node keeps a worker's output in the worker until the parent has taken the chunk before, and loses it at
// `terminate`. So the worker starts in a few lines of ours, which post each chunk at once, in order with its answer.
import { fileURLToPath } from 'node:url';
import { PROCESSES } from './processes.js';

const OUTPUT = 'cpromise:output';
// A worker that logs faster than the parent prints is slowed down, or its messages would hold up the parent's timers.
const MOST_UNPRINTED = 1000;

type Output = [
  stream: 'stdout' | 'stderr',
  chunk: string | Uint8Array,
  encoding: BufferEncoding,
  unprinted: Int32Array,
];

/** The URL to start a worker at, so that it runs `location` and its output can be had from `printOutput`. */
export function startingPoint(location: URL): URL {
  // Bun and Deno print from the worker itself.
  if (process.versions.bun || process.versions.deno) return location;
  const start =
    location.protocol === 'file:'
      ? `Module.runMain((process.argv[1] = ${JSON.stringify(fileURLToPath(location))}));`
      : `await import(${JSON.stringify(location.href)});`;
  // The memory for its processes leaves the environment data, which the worker's own threads would inherit.
  const source = `
    import Module from 'node:module';
    import { getEnvironmentData, parentPort, setEnvironmentData } from 'node:worker_threads';
    globalThis[Symbol.for('${PROCESSES}')] = getEnvironmentData('${PROCESSES}');
    setEnvironmentData('${PROCESSES}', undefined);
    const unprinted = new Int32Array(new SharedArrayBuffer(4));
    for (const name of ['stdout', 'stderr']) {
      process[name]._writev = (chunks, done) => {
        for (const { chunk, encoding } of chunks) {
          const own = typeof chunk === 'string' ? chunk : new Uint8Array(chunk);
          parentPort.postMessage({ '${OUTPUT}': [name, own, encoding, unprinted] });
          if (Atomics.add(unprinted, 0, 1) > ${MOST_UNPRINTED}) Atomics.wait(unprinted, 0, Atomics.load(unprinted, 0), 10);
        }
        done();
      };
    }
    ${start}`;
  return new URL(`data:text/javascript,${encodeURIComponent(source)}`);
}

/** Prints a message if it is the worker's output, and tells whether it was. */
export function printOutput(message: unknown): boolean {
  const output = (message as { [OUTPUT]?: Output } | undefined)?.[OUTPUT];
  if (!output) return false;
  const [name, chunk, encoding, unprinted] = output;
  process[name].write(chunk, encoding);
  if (Atomics.sub(unprinted, 0, 1) === MOST_UNPRINTED / 2) Atomics.notify(unprinted, 0);
  return true;
}
