// Keeps what a process writes.
import type { ChildProcess } from 'node:child_process';

/** The two outputs of a process. */
export const NAMES = ['stdout', 'stderr'] as const;

/** What a process has written so far. */
export type Output = Record<(typeof NAMES)[number], string | Buffer>;

/** Collects up to `maxBuffer` bytes of each stream, and gives a function that reads them. */
export function collectOutput(
  child: ChildProcess,
  { maxBuffer, encoding }: { maxBuffer: number; encoding: BufferEncoding | 'buffer' },
  onOverflow: (name: string) => void,
): () => Output {
  const chunks = { stdout: [] as Buffer[], stderr: [] as Buffer[] };
  for (const name of NAMES) {
    let room = maxBuffer;
    child[name]?.on('data', (chunk: Buffer) => {
      if (room < 0) return;
      chunks[name].push(chunk.length > room ? chunk.subarray(0, room) : chunk);
      if ((room -= chunk.length) < 0) onOverflow(name);
    });
  }
  const decode = (bytes: Buffer): string | Buffer => (encoding === 'buffer' ? bytes : bytes.toString(encoding));
  return () => ({ stdout: decode(Buffer.concat(chunks.stdout)), stderr: decode(Buffer.concat(chunks.stderr)) });
}

const stoppedWith = new WeakSet<Error>();

/** Puts the output on the timeout that stopped a process. A whole tree shares that error, so of several none is put. */
export function noteOutput(timeout: Error, output: Output): void {
  for (const name of NAMES) {
    if (stoppedWith.has(timeout)) Reflect.deleteProperty(timeout, name);
    else Reflect.defineProperty(timeout, name, { value: output[name], configurable: true, writable: true });
  }
  stoppedWith.add(timeout);
}
