// The text of a function with some of its nodes replaced.
import type { File } from '../analysis/file.js';
import { Imports } from '../fixes/imports.js';
import { freeName, newlineOf, wordsIn } from '../fixes/text.js';
import { perFile } from '../syntax/memo.js';
import type { Fn, Node } from '../syntax/nodes.js';
import { lookUp } from '../syntax/variables.js';

const tabOf = perFile(({ text }) => /[{([]\r?\n([ \t]+)\S/.exec(text)?.[1] ?? '  ');

/** Some text that the file does not have. */
const unusedTextOf = perFile(({ text }) => {
  let unused = '\0';
  for (let count = 0; text.includes(unused); count++) unused = `\0${count}\0`;
  return unused;
});

/** The index of the first of `nodes`, which are in order, that begins at `offset` or later. */
function firstFrom(nodes: Node[], offset: number): number {
  let [low, high] = [0, nodes.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (nodes[middle]!.range[0] < offset) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** The conversion of one function, while it is being written. */
export class Rewrite {
  readonly imports: Imports;
  /** One level of indentation. */
  readonly tab: string;
  readonly newline: string;
  /** The variables that the conversion has added. */
  readonly added: string[] = [];
  private readonly taken: Set<string>;
  private readonly replacements = new Map<Node, () => string>();
  /** Their nodes by where they begin, and of two that begin alike the outer first. */
  private inOrder: Node[] | undefined;
  /** Stands for a line feed in a string or a template, after which no indentation may be added. */
  private readonly fixedBreak: string;
  private readonly fixedOffsets = new Set<number>();

  constructor(
    readonly file: File,
    readonly fn: Fn,
  ) {
    const { source } = file;
    this.imports = new Imports(file);
    this.newline = newlineOf(source);
    this.tab = tabOf(source);
    this.taken = wordsIn(source, fn);
    this.fixedBreak = unusedTextOf(source);
    for (const { type, range } of source.getTokens(fn)) {
      const text =
        type === 'String' || type === 'Template' || (type === 'JSXText' && /^["']/.test(source.text[range[0]]!))
          ? source.text.slice(...range)
          : '';
      for (const { index } of text.matchAll(/\n/g)) this.fixedOffsets.add(range[0] + index);
    }
  }

  /** A name for a new variable, which hides nothing that the function uses. */
  newName(base: string): string {
    const name = freeName(base, this.taken);
    this.taken.add(name);
    this.added.push(name);
    return name;
  }

  /** How code at `place` refers to the global `name`. */
  globalAt(place: Node, name: string): string {
    return lookUp(this.file.source, name, place) ? `globalThis.${name}` : name;
  }

  /** Has `write` give the text of `node`. It may ask for that of the nodes inside. */
  replace(node: Node, write: () => string): void {
    this.replacements.set(node, write);
    this.inOrder = undefined;
  }

  /** The text between two offsets, with the replacements. */
  textOf([start, end]: readonly [number, number]): string {
    const nodes = (this.inOrder ??= [...this.replacements.keys()].sort(
      (a, b) => a.range[0] - b.range[0] || b.range[1] - a.range[1],
    ));
    let [text, offset] = ['', start];
    for (let index = firstFrom(nodes, start), node; (node = nodes[index]) && node.range[0] < end; index++) {
      if (node.range[0] < offset || node.range[1] > end) continue;
      text += this.slice(offset, node.range[0]) + this.replacements.get(node)!();
      offset = node.range[1];
    }
    return text + this.slice(offset, end);
  }

  /** `text` with each line but the first one level deeper. */
  indented(text: string): string {
    return text.replace(/\n(?!\r?\n)/g, `\n${this.tab}`);
  }

  /** A block of `statements`, whose braces stand at `indent`. Each is written as if it stood there too. */
  block(indent: string, statements: string[]): string {
    const line = this.newline + indent;
    return `{${this.indented(statements.map(each => line + each).join(''))}${line}}`;
  }

  /** `text` as it goes into the file. */
  finished(text: string): string {
    return text.replaceAll(this.fixedBreak, '\n');
  }

  private slice(start: number, end: number): string {
    const text = this.file.source.text.slice(start, end);
    return text.replace(/\n/g, (feed, at: number) => (this.fixedOffsets.has(start + at) ? this.fixedBreak : feed));
  }
}
