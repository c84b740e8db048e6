import { ESLint } from 'eslint';
import { expect } from '../support/index.js';
import { ROOT } from '../support/process.js';

const eslint = new ESLint({ cwd: ROOT });

async function complaints(folder, code) {
  const [{ messages }] = await eslint.lintText(code, { filePath: `lib/${folder}/sample.ts` });
  return messages.map(({ ruleId }) => ruleId);
}

describe('the order of the folders', () => {
  for (const [folder, allowed, refused] of [
    ['base', './check.js', '../core/state/node.js'],
    ['core/state', '../../base/host.js', '../watch/hooks.js'],
    ['core/watch', '../state/node.js', '../tree/tether.js'],
    ['core/tree', '../state/node.js', '../stop/cancel.js'],
    ['core/stop', '../tree/tether.js', '../settle/failure.js'],
    ['core/settle', '../stop/cancel.js', '../run/link.js'],
    ['core/run', '../settle/failure.js', '../surface/class.js'],
    ['core/run', '../watch/hooks.js', '../watch/pause.js'],
    ['core/surface', '../run/link.js', '../../combinators/index.js'],
    ['core/surface', './index.js', '../../index.js'],
    ['combinators', '../core/surface/create.js', '../flow/retry.js'],
    ['flow', '../core/surface/index.js', '../core/state/node.js'],
    ['flow', '../combinators/index.js', '../platform/node/index.js'],
    ['flow', './once.js', '../streams/channel.js'],
    ['streams', '../core/surface/reads.js', '../core/run/hand-off.js'],
    ['.', './flow/retry.js', './compat/token.js'],
    ['platform/node', '../../index.js', '../fetch/index.js'],
    ['platform/fetch', '../../core/tree/tether.js', '../../core/stop/cancel.js'],
    ['testing', '../core/state/observer.js', '../core/state/settings.js'],
    ['compat', '../base/errors.js', '../flow/retry.js'],
  ]) {
    it(`lets ${folder} import ${allowed}, and not ${refused}`, async () => {
      expect(await complaints(folder, `import '${allowed}';`)).to.eql([]);
      expect(await complaints(folder, `import '${refused}';`)).to.eql(['no-restricted-imports']);
    });
  }

  it('keeps the flags of pause and progress out of the code that stops a task', async () => {
    expect(await complaints('core/watch', 'export default Flag.Paused;')).to.eql([]);
    expect(await complaints('core/stop', 'export default Flag.Paused;')).to.eql(['no-restricted-properties']);
  });
});
