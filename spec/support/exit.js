// A spec that fails may leave a server or a timer behind. That must end the run, and not hang it.
const PATIENCE_MS = Number(process.env.SPEC_PATIENCE_MS ?? 10_000);

function giveUp() {
  console.error(`The specs have ended, and left open: ${process.getActiveResourcesInfo().join(', ')}`);
  process.exit(1);
}

export const mochaGlobalTeardown = () => void setTimeout(giveUp, PATIENCE_MS).unref();

// Mocha kills a worker that takes more than a second to exit, as one may that writes its coverage. A listener holds the
// signal off until that is done.
const { MOCHA_WORKER_ID, NODE_V8_COVERAGE } = process.env;
if (MOCHA_WORKER_ID && NODE_V8_COVERAGE) process.once('SIGTERM', () => process.exit(1));
