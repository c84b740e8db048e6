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
    ['core/state', '../../base/host.js', '../pause/index.js'],
    ['core/grace', '../state/node.js', '../tree/waiting.js'],
    ['core/grace', './postpone.js', '../commit/index.js'],
    ['core/tree', '../state/node.js', '../stop/cancel.js'],
    ['core/stop', '../tree/waiting.js', '../settle/failure.js'],
    ['core/stop', '../grace/index.js', '../grace/postpone.js'],
    ['core/settle', '../stop/cancel.js', '../run/link.js'],
    ['core/run', '../settle/failure.js', '../surface/class.js'],
    ['core/surface', '../run/link.js', '../../combinators/index.js'],
    ['core/surface', './index.js', '../../index.js'],
    ['core/door', '../surface/outline.js', '../lowlevel.js'],
    ['sources', '../core/lowlevel.js', '../core/state/flags.js'],
    ['combinators', '../core/surface/create.js', '../flow/retry.js'],
    ['combinators', '../core/progress/index.js', '../core/progress/flow.js'],
    ['flow', '../core/surface/index.js', '../core/surface/use.js'],
    ['flow', '../combinators/index.js', '../combinators/pool.js'],
    ['flow', './once.js', '../streams/channel.js'],
    ['streams', '../core/lowlevel.js', '../core/door/hand-off.js'],
    ['.', './flow/retry.js', './compat/token.js'],
    ['platform/node', '../../index.js', '../fetch/index.js'],
    ['platform/fetch', '../../core/lowlevel.js', '../../core/surface/index.js'],
    ['compat', '../base/errors.js', '../flow/retry.js'],
    ['eslint', './types.js', '../index.js'],
    ['eslint/rules', '../syntax/nodes.js', '../../base/check.js'],
    ['eslint/analysis', './file.js', 'typescript'],
  ]) {
    it(`lets ${folder} import ${allowed}, and not ${refused}`, async () => {
      expect(await complaints(folder, `import '${allowed}';`)).to.eql([]);
      expect(await complaints(folder, `import '${refused}';`)).to.eql(['no-restricted-imports']);
    });
  }

  for (const [home, flag] of Object.entries({
    commit: 'Committed',
    explain: 'Locatable',
    grace: 'BelowGrace',
    pause: 'Paused',
    progress: 'Watched',
  })) {
    it(`keeps the flag ${flag} in the folder ${home}`, async () => {
      expect(await complaints(`core/${home}`, `export default Flag.${flag};`)).to.eql([]);
      expect(await complaints('core/stop', `export default Flag.${flag};`)).to.eql(['no-restricted-properties']);
    });
  }
});
