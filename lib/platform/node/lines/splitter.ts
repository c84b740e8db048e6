import { StringDecoder } from 'node:string_decoder';

/** No encoding needs more bytes than this for one unit of a string, or for a carriage return. */
const MOST_BYTES_PER_UNIT = 3;

/** Cuts the bytes of one output into lines of at most `maxBytes`. */
export class Splitter {
  /** Whether a line has been too long. The lines before that one have been given. */
  isOverfull = false;
  #decoder: StringDecoder;
  #encoding: BufferEncoding;
  #maxBytes: number;
  /** The line that has yet to end. */
  #open = '';
  #openBytes = 0;

  constructor(encoding: BufferEncoding, maxBytes: number) {
    this.#decoder = new StringDecoder(encoding);
    this.#encoding = encoding;
    this.#maxBytes = maxBytes;
  }

  /** Gives the lines that end in `bytes`. Without those the output is over, and it gives the last line if there is one. */
  take(bytes: Buffer | undefined): string[] {
    if (!bytes) {
      const last = this.#close(this.#decoder.end());
      return this.#whileShort(last ? [last] : []);
    }
    const parts = this.#decoder.write(bytes).split('\n');
    const rest = parts.pop()!;
    if (parts.length) parts[0] = this.#close(parts[0]!);
    this.#open += rest;
    this.#openBytes += Buffer.byteLength(rest, this.#encoding);
    // It may end with the first half of its line end.
    this.isOverfull = this.#openBytes > this.#maxBytes + MOST_BYTES_PER_UNIT;
    return this.#whileShort(parts.map(line => (line.endsWith('\r') ? line.slice(0, -1) : line)));
  }

  #close(end: string): string {
    const line = this.#open + end;
    this.#open = '';
    this.#openBytes = 0;
    return line;
  }

  #whileShort(lines: string[]): string[] {
    const most = this.#maxBytes;
    const index = lines.findIndex(
      line => line.length * MOST_BYTES_PER_UNIT > most && Buffer.byteLength(line, this.#encoding) > most,
    );
    if (index < 0) return lines;
    this.isOverfull = true;
    return lines.slice(0, index);
  }
}
