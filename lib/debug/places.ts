// Finds the user's line in a stack. The engine formats a stack only when it is read, so that is put off.
import { attempt } from '../base/host/globals.js';
import { errorAtFirstLine } from '../base/stacks/first-line.js';
import { parseFrame, restoreFrameLimit, swapFrameLimit } from '../base/stacks/frames.js';
import { errorAtLastLine } from '../base/stacks/last-line.js';

/** A stack that was taken in a hook. The user's frame, if it counts, is among the first `depth`. */
export interface Site {
  error: { stack?: string | undefined };
  depth: number;
}

interface Frame {
  text: string;
  file: string;
  line: number;
  column: number;
}

/** Takes a stack. This call is the first of its frames. */
export function siteHere(depth: number): Site {
  const usual = swapFrameLimit(depth);
  const error = new Error();
  restoreFrameLimit(usual);
  return { error, depth };
}

/** Until it is read, a stack keeps the functions of its frames and their `this`, and so the results of other work. */
export function keepOnlyText(site: Site): void {
  site.error = { stack: attempt(() => site.error.stack) };
}

/** The frames that have a file and a line. Firefox and Safari write `name@place`. */
function framesOf(error: Site['error'], depth = Infinity): Frame[] {
  const lines = attempt(() => error.stack!.split('\n')) ?? [];
  const places = lines.flatMap(line => parseFrame(line)?.place ?? /@(.*)/.exec(line)?.[1] ?? []);
  return places.slice(0, depth).flatMap(text => {
    const [, file, line, column] = /^(.*):(\d+):(\d+)$/.exec(text) ?? [];
    return file && !/^(node|ext|bun):/.test(file) ? { text, file, line: Number(line), column: Number(column) } : [];
  });
}

const isAfter = (one: Frame, other: Frame): boolean => (one.line - other.line || one.column - other.column) > 0;

/** Where the package has files of its own, the folder of them all: that of the build, or `lib` through a source map. */
const folderOf = ({ file }: Frame): string | undefined =>
  /^(.*[\\/])(base[\\/]stacks[\\/]first-line\.ts|(?<=[\\/]dist[\\/](cjs|esm)[\\/])core\.m?js(\?.*)?)$/.exec(file)?.[1];

function placeIn({ error, depth }: Site, first: Frame, last: Frame): string | undefined {
  const folder = folderOf(first);
  const isOurs = (frame: Frame): boolean =>
    folder ? frame.file.startsWith(folder) : frame.file === first.file && isAfter(frame, first) && isAfter(last, frame);
  const frames = framesOf(error, depth);
  // In a bundle the hook's own frames look like the user's, but they come before those of the core.
  const theirs = frames.slice(frames.findIndex(isOurs) + 1).filter(frame => !isOurs(frame));
  const frame = theirs.find(({ file }) => !file.includes('node_modules')) ?? theirs[0];
  // There the other entries cannot be told from the user's code either, so the caller is named too.
  const caller = !folder && frame?.file === first.file && theirs[theirs.indexOf(frame) + 1];
  return caller ? `${frame.text}, from ${caller.text}` : frame?.text;
}

/** The user's file, line and column in the first of `sites` that has any. */
export function placeOf(sites: readonly (Site | undefined)[]): string | undefined {
  // They are asked each time, since source maps can be turned on at any moment.
  const [[first], [last]] = [framesOf(errorAtFirstLine()), framesOf(errorAtLastLine())];
  for (const site of first && last ? sites : []) {
    const place = site && placeIn(site, first!, last!);
    if (place) return place;
  }
}
