import { expect, failure } from '../support/index.js';
import { IN_ROOT, startNode } from '../support/process.js';
import { until } from '../support/server.js';

describe('a spec that fails', () => {
  it('stops waiting, and names its condition', async () => {
    expect((await failure(until(() => process.pid < 0, 0.01))).message).to.include('process.pid < 0');
  });

  it('ends the run even if it leaves a server open', async () => {
    const { code, stderr } = await startNode(['node_modules/mocha/bin/mocha.js', 'spec/fixtures/leaky.js'], {
      env: { ...IN_ROOT.env, SPEC_PATIENCE_MS: '100' },
    }).result;
    expect(code).to.equal(1);
    expect(stderr).to.match(/left open: .*TCPServerWrap/);
  });
});
