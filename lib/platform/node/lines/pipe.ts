import type { Readable } from 'node:stream';

/** Far more than a pipe holds, and so than a process can have left behind. Only a descendant could write that. */
const MOST_LAST_BYTES = 16 * 2 ** 20;

/** One output of a process. It is read only as fast as its chunks are used up, which holds the process back. */
export class Pipe {
  #stream: Readable;
  #unused = 0;
  #isLetGo = false;

  /** `onChunk` is called with nothing at the end. */
  constructor(stream: Readable, onChunk: (bytes?: Buffer) => void) {
    const onData = (bytes: Buffer): void => {
      onChunk(bytes);
      this.#unused += bytes.length;
      if (!this.#isLetGo) stream.pause();
      else if (this.#unused > MOST_LAST_BYTES) stream.off('data', onData);
    };
    this.#stream = stream.on('data', onData).on('end', () => onChunk());
  }

  /** A chunk has been used up. */
  release(bytes: Buffer): void {
    if (!(this.#unused -= bytes.length)) this.#stream.resume();
  }

  /** Reads all that is left at once, for a process that has failed or has to stop. */
  letGo(): void {
    this.#isLetGo = true;
    this.#stream.resume();
  }
}
