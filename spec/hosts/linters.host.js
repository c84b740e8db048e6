// The plugin under the linters that the other specs do not use, from a project of its own.
import { mkdirSync, mkdtempSync, readFileSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { configs } from 'cpromise/eslint';
import { Linter } from 'eslint';
import { expect } from '../support/index.js';
import { ROOT, startNode } from '../support/process.js';
import { requireTool, TOOLS } from '../support/tools.js';

const MISTAKES = `import { CPromise, wait } from 'cpromise';
let cached;
export const load = () => (cached ??= CPromise.delay(1));
export const save = CPromise.promisify(function* (url) {
  this.defer(load);
  wait(load());
  try {
    yield fetch(url);
  } catch {
    CPromise.delay(1);
  } finally {
    yield load();
  }
});
export async function pay() {
  await CPromise.commit(await load());
}
`;
const FOUND = [
  'detach-cached-task',
  'no-scope-this',
  'no-floating-steps',
  'pass-signal',
  'no-swallowed-cancel',
  'no-floating-task',
  'shield-cleanup',
  'spawn-commit',
];

const PROGRAM = `class Base { async name() { return 'base'; } }
class Derived extends Base {
  async name() {
    try {
      for await (const part of [super.name(), arguments[0]]) console.log(part, await this.constructor.name);
    } finally {
      await console.log('end');
    }
  }
}
new Derived().name('given');
`;

const rulesOf = names => Object.assign({}, ...names.map(name => configs[name].rules));

const LINTERS = {
  'ESLint 9': {
    command: [join(TOOLS, 'eslint-9/bin/eslint.js')],
    config: names => [
      'eslint.config.cjs',
      `const { configs } = require('cpromise/eslint'); module.exports = [${names.map(name => `configs.${name}`)}];`,
    ],
    reportsIn: output => JSON.parse(output)[0].messages.map(({ ruleId }) => ruleId.split('/')[1]),
  },
  oxlint: {
    command: [join(TOOLS, 'oxlint/bin/oxlint')],
    config: names => [
      '.oxlintrc.json',
      JSON.stringify({ jsPlugins: ['cpromise/eslint'], categories: { correctness: 'off' }, rules: rulesOf(names) }),
    ],
    reportsIn: output =>
      JSON.parse(output).diagnostics.map(({ code, message }) => /^cpromise\((.*)\)/.exec(code)?.[1] ?? message),
  },
};

for (const [name, { command, config, reportsIn }] of Object.entries(LINTERS)) {
  describe(`the plugin under ${name}`, () => {
    let cwd;
    beforeEach(() => {
      cwd = mkdtempSync(join(tmpdir(), 'cpromise-'));
      mkdirSync(join(cwd, 'node_modules'));
      symlinkSync(ROOT, join(cwd, 'node_modules/cpromise'));
    });
    afterEach(() => rmSync(cwd, { recursive: true }));

    const write = (file, text) => writeFileSync(join(cwd, file), text);
    const run = async (...args) => (await startNode(args, { cwd }).result).stdout;

    it('finds the mistakes that need no types', async () => {
      write(...config(['recommended', 'review']));
      write('app.mjs', MISTAKES);
      expect(reportsIn(await run(...command, '--format', 'json', 'app.mjs'))).to.have.members(FOUND);
    });

    it('converts a file of many functions, with one import', async () => {
      write(...config(['convert']));
      write('app.mjs', Array.from({ length: 200 }, (_, at) => `async function f${at}() { await 1; }\n`).join(''));
      for (let pass = 0; pass < 3; pass++) await run(...command, '--fix', 'app.mjs');
      expect(readFileSync(join(cwd, 'app.mjs'), 'utf8').match(/\b(async|import)\b/g)).to.eql(['import']);
    });

    it('converts a program', async () => {
      write(...config(['convert']));
      write('app.mjs', PROGRAM);
      // oxlint makes one pass at a time.
      for (let pass = 0; pass < 3; pass++) await run(...command, '--fix', 'app.mjs');
      expect(readFileSync(join(cwd, 'app.mjs'), 'utf8')).not.to.match(/\b(async|await)\b/);
      expect(await run('app.mjs')).to.equal('base Derived\ngiven Derived\nend\n');
    });
  });
}

describe('a fix in a Svelte component', () => {
  const IMPORT = `import { CPromise, wait } from 'cpromise';`;
  const LOAD = 'async function load() { await get(); }';
  const BUTTON = '<button onclick={async () => await get()}>go</button>';

  for (const [name, component, start] of [
    ['a script', `<!-- about -->\n<script>\n  ${LOAD}\n</script>`, `<!-- about -->\n<script>\n  ${IMPORT}\n`],
    [
      'imports',
      `<script>\n  import A from './A.svelte';\n</script>${BUTTON}`,
      `<script>\n  import A from './A.svelte';\n  ${IMPORT}\n`,
    ],
    ['an empty script', `<script></script>${BUTTON}`, `<script>\n${IMPORT}</script>`],
    ['no script', BUTTON, `<script>\n  ${IMPORT}\n</script>\n`],
    [
      'a module script',
      `<script module>\n  export ${LOAD}\n</script>\n<script>\n  ${LOAD.replace('load', 'save')}\n</script>`,
      `<script module>\n  ${IMPORT}\n`,
    ],
  ]) {
    it(`puts its import where all of one with ${name} can see it`, async () => {
      const { default: parser } = await import(pathToFileURL(requireTool.resolve('svelte-eslint-parser')));
      const config = [{ files: ['*.svelte'], languageOptions: { parser } }, configs.convert];
      const { output, messages } = new Linter().verifyAndFix(component, config, 'App.svelte');
      expect([messages, output.slice(0, start.length), output.match(/cpromise/g).length]).to.eql([[], start, 1]);
      expect(requireTool('svelte/compiler').compile(output, {}).js.code).to.include('CPromise.from');
    });
  }
});
