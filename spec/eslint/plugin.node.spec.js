import { readFileSync } from 'node:fs';
import js from '@eslint/js';
import { ESLint } from 'eslint';
import { parser } from 'typescript-eslint';
import plugin, { configs } from 'cpromise/eslint';
import { expect } from '../support/index.js';
import { ROOT } from '../support/process.js';

const eslintWith = (...overrideConfig) => new ESLint({ cwd: ROOT, overrideConfigFile: true, overrideConfig });

describe('cpromise/eslint', () => {
  it('has each rule in one config, with a section in the docs', () => {
    const enabled = Object.values(configs).flatMap(({ rules }) => Object.keys(rules));
    const names = Object.keys(plugin.rules);
    expect(enabled).to.have.members([...names.map(name => `cpromise/${name}`), 'require-yield']);
    expect(readFileSync('docs/eslint.md', 'utf8').match(/(?<=^### `).*(?=`)/gm)).to.have.members(names);
  });

  it('fails a build only for what is sure to be wrong', () => {
    const levels = Object.values(configs).flatMap(({ rules }) => Object.entries(rules));
    expect(levels.filter(([, level]) => level === 'error').map(([name]) => name)).to.eql(
      ['no-floating-steps', 'typed-yield', 'shield-cleanup', 'spawn-commit'].map(name => `cpromise/${name}`),
    );
  });

  it('lets its configs stand together, and allows a task that yields nothing', async () => {
    const eslint = eslintWith(js.configs.recommended, ...Object.values(configs), { plugins: { cpromise: plugin } });
    const [{ messages }] = await eslint.lintText(
      `import CP from 'cpromise'; CP.from(function* () { return async () => 1; });`,
    );
    expect(messages.map(({ ruleId }) => ruleId)).to.eql(['cpromise/convert-async']);
    expect(JSON.stringify(await eslint.calculateConfigForFile('a.js'))).to.include('cpromise@');
  });

  it('has the version of the package, and makes no install depend on ESLint', () => {
    const { version, dependencies, peerDependencies } = JSON.parse(readFileSync('package.json', 'utf8'));
    expect(plugin.meta.version).to.equal(version);
    expect({ ...dependencies, ...peerDependencies }).to.have.all.keys('react');
    expect(readFileSync('dist/cjs/eslint.js', 'utf8')).not.to.match(/= require\("/);
  });

  it('has nothing to report in the examples', async () => {
    const parserOptions = { project: './spec/eslint/tsconfig.examples.json', tsconfigRootDir: ROOT };
    for (const languageOptions of [{}, { parser, parserOptions }]) {
      const results = await eslintWith({ languageOptions }, configs.recommended).lintFiles('examples');
      expect(results.length).to.be.above(10);
      const reports = results.flatMap(({ filePath, messages }) =>
        messages.map(each => `${filePath}:${each.line} ${each.message}`),
      );
      expect(reports).to.eql([]);
    }
  });
});
