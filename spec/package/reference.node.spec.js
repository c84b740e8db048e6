// The reference is made from the doc comments. docs.node.spec.js runs its examples.
import { readFileSync } from 'node:fs';
import { readExports } from '../../docs/generator/exports.js';
import { generateReference } from '../../docs/generator/index.js';
import { PAGES } from '../support/docs.js';
import { expect, failure } from '../support/index.js';

describe('the reference', () => {
  let exported;
  before(() => (exported = readExports()));

  it('is what `npm run docs` writes', async () => {
    const files = await generateReference(exported);
    expect(PAGES.filter(page => page.startsWith('docs/api'))).to.have.members(Object.keys(files));
    for (const [path, text] of Object.entries(files))
      expect(readFileSync(path, 'utf8'), `${path}; run npm run docs`).to.equal(text);
  });

  it('has a section for each value that an entry gives when it is run', async () => {
    for (const entry of ['', '/fetch', '/node', '/react', '/testing', '/eslint', '/compat', '/token']) {
      const values = exported.items.filter(item => item.entry === `cpromise${entry}` && !item.isType && !item.owner);
      const names = Object.keys(await import(`cpromise${entry}`)).filter(name => name !== 'default');
      expect(values.map(({ name }) => name)).to.have.members(names);
    }
  });

  it('has a section for each member of a promise and of a scope, and for each function of the class', () => {
    const owners = exported.items.filter(({ name }) => /^(CPromise|CPromiseConstructor|Scope|TaskScope)$/.test(name));
    const withoutSection = owners.flatMap(({ members }) => members.map(({ name }) => name));
    expect(owners).to.have.length(4);
    expect(withoutSection).to.eql(['CPromise', 'CanceledError', 'TimeoutError', 'AbortController']);
  });

  it('is refused if an export lacks a place, a comment or an example', async () => {
    const added = { entry: 'cpromise', name: 'debounce', declarations: [], members: [] };
    const { message } = await failure(generateReference({ ...exported, items: [...exported.items, added] }));
    expect(message.split('\n')).to.eql([
      'debounce of cpromise needs a place in docs/generator/pages.js',
      'debounce of cpromise needs a doc comment',
      'debounce of cpromise needs an @example',
    ]);
  });
});
