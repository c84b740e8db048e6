// A spec that fails may leave a server or a timer behind. That must end the run, and not hang it.
const PATIENCE_MS = Number(process.env.SPEC_PATIENCE_MS ?? 10_000);

function giveUp() {
  console.error(`The specs have ended, and left open: ${process.getActiveResourcesInfo().join(', ')}`);
  process.exit(1);
}

export const mochaGlobalTeardown = () => void setTimeout(giveUp, PATIENCE_MS).unref();
