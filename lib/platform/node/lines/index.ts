import { check } from '../../../base/checks/arguments.js';
import { withDefaults } from '../../../base/checks/options.js';
import { type BatchEmit, EMIT_ALL } from '../../../base/emit-all.js';
import { whenStopped } from '../../../core/lowlevel.js';
import { type Channel, channel, CPromise, currentScope, produce, type Steps, type Stream } from '../../../index.js';
import { execError } from '../process/exec-error.js';
import { type Command, type ExecOptions, readCommand } from '../process/exec-options.js';
import { NAMES } from '../process/output.js';
import { runProcess } from '../process/run.js';
import { stopLoopsWithTask } from './loops.js';
import { Pipe } from './pipe.js';
import { Splitter } from './splitter.js';

type Name = (typeof NAMES)[number];

interface Line {
  from: Name;
  text: string;
}

/** Some bytes of an output, or with none its end. */
interface Chunk {
  from: Name;
  bytes?: Buffer | undefined;
}

/** The encodings that turn bytes into digits, in which there is no line end. */
const NOT_TEXT = /^(buffer|hex|base64(url)?)$/i;

/** Runs the process, and sends its output to `chunks`, and at last `null`. */
function* pump(command: Command, pipes: Map<Name, Pipe>, chunks: Channel<Chunk | null>): Steps<void> {
  const scope = currentScope();
  scope.defer(() => {
    // A pipe that a descendant holds open has no end of its own.
    for (const from of NAMES) chunks.trySend({ from });
    chunks.trySend(null);
  });
  whenStopped(scope, () => pipes.forEach(pipe => pipe.letGo()));
  yield* runProcess(scope, command, {
    listen(child) {
      for (const from of NAMES)
        if (child[from]) pipes.set(from, new Pipe(child[from], bytes => chunks.trySend({ from, bytes })));
    },
    sparesDescendants: false,
  });
}

function* emitLines(command: Command, emit: BatchEmit<Line>): Steps<void> {
  const { file, maxBuffer, encoding } = command;
  const chunks = channel<Chunk | null>({ capacity: Infinity });
  const pipes = new Map<Name, Pipe>();
  const splitters = new Map(NAMES.map(from => [from, new Splitter(encoding as BufferEncoding, maxBuffer)]));
  // Its failure has to wait behind its lines.
  const ending = CPromise.allSettled([CPromise.from(pump(command, pipes, chunks), { label: `exec ${file}` })]);

  for (let chunk; (chunk = yield* chunks.receive());) {
    const { from, bytes } = chunk;
    const splitter = splitters.get(from)!;
    const lines = splitter.take(bytes).map(text => ({ from, text }));
    if (lines.length) yield emit[EMIT_ALL](lines);
    if (splitter.isOverfull)
      throw execError(`${file} wrote a line to ${from} that is longer than maxBuffer (${maxBuffer} bytes)`);
    if (bytes) pipes.get(from)!.release(bytes);
  }
  const [outcome] = yield* ending;
  if (outcome.status === 'rejected') throw outcome.reason;
}

/**
 * Runs a program as `exec` does, and makes a stream of the lines that it writes, without their line ends. The program
 * starts at the first read, and a slow reader holds it back. If it fails, an `ExecError` comes after its last line.
 * When the reader leaves or its task stops, the program and its descendants are stopped and waited for.
 *
 * @example
 * for await (const { from, text } of execLines('sh', ['-c', 'echo ready; sleep 60'])) {
 *   console.log(from, text);
 *   if (text === 'ready') break;
 * }
 * // prints: stdout ready
 */
export function execLines(
  file: string,
  args: readonly string[] = [],
  options?: ExecOptions,
): Stream<{ from: 'stdout' | 'stderr'; text: string }> {
  const command = readCommand(file, args, options);
  check(!NOT_TEXT.test(command.encoding), 'encoding', 'an encoding of text', command.encoding);
  const label = `execLines ${file}`;
  const lines = produce<Line>(
    function (emit) {
      this.defer(onEnd);
      return emitLines(command, emit as typeof emit & BatchEmit<Line>);
    },
    withDefaults(command.limits, { label }),
  );
  const onEnd = stopLoopsWithTask(lines, label);
  return lines;
}
