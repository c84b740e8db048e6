// A lost item hides well. These runs show that the specs would notice one.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { createRequire } from 'node:module';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { bundleSpecs } from '../../support/bundle.js';
import { expect } from '../../support/index.js';
import { startNode } from '../../support/process.js';

const MOCHA = createRequire(import.meta.url).resolve('mocha/bin/mocha.js');

/** In its place, the outcome of a read goes through the run queue as any other does. */
const dropHandOff = {
  name: 'drop-hand-off',
  setup: build =>
    build.onLoad({ filter: /hand-off\.ts$/ }, () => ({
      contents: "export { enqueue as handOff } from '../state/scheduler/run-queue.js';",
    })),
};

describe('without the hand-off', () => {
  let folder;
  before(() => (folder = mkdtempSync(join(tmpdir(), 'cpromise-'))));
  after(() => rmSync(folder, { recursive: true }));

  async function run(file, ...flags) {
    const [bundle, output] = [join(folder, 'specs.cjs'), join(folder, 'report.json')];
    await bundleSpecs([file], bundle, { platform: 'node', plugins: [dropHandOff] });
    const reporter = ['--reporter', 'json', '--reporter-option', `output=${output}`];
    await startNode([MOCHA, '--no-config', '--exit', '--timeout', '45000', ...reporter, ...flags, bundle]).result;
    return JSON.parse(readFileSync(output, 'utf8'));
  }

  it('each way of waiting, and each kind of supply, loses its item', async () => {
    const { passes, failures } = await run('core/door/hand-off.spec.js', '--grep', 'one step (through|from) [^2]');
    expect(passes.map(({ title }) => title)).to.eql([]);
    expect(failures).to.not.eql([]);
    for (const { err } of failures) expect(err.message).to.include('lost by a cancel');
  });

  it('the random programs find a loss', async () => {
    const { failures } = await run('random/channels/channels.node.spec.js');
    expect(failures[0].err.message).to.include('an item was lost');
  });
});
