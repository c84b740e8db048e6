// The components of the docs, through the real compilers and then in Chromium.
import { Linter } from 'eslint';
import { componentOf, describeComponents, expectSearch } from '../browser/components.js';
import { useApp } from '../support/app.js';
import { snippetsOf } from '../support/docs.js';
import { CPromise, expect, log, taskStore } from '../support/index.js';
import { requireTool, TOOLS } from '../support/tools.js';

describe('with the React Compiler,', () => {
  /** The compiled code, and the names of the functions that the compiler has taken. */
  function compile(source) {
    const compiled = [];
    const logger = { logEvent: (_, { kind, fnName }) => kind === 'CompileSuccess' && compiled.push(fnName) };
    const { code } = requireTool('@babel/core').transformSync(source, {
      filename: 'page.jsx',
      configFile: false,
      parserOpts: { plugins: ['jsx'] },
      plugins: [[requireTool('babel-plugin-react-compiler'), { logger }]],
    });
    return { code, compiled };
  }

  describeComponents(useApp(), source => {
    const { code, compiled } = compile(source);
    expect(compiled).to.eql([/export default function (\w+)/.exec(source)[1]]);
    return code;
  });

  it('a component with a function* inside is skipped, with no error', () => {
    const inline = componentOf('Search').replace(
      'text => search(lang, text)',
      'function* (text) { return yield* search(lang, text); }',
    );
    expect(compile(inline).compiled).to.eql([]);
  });
});

describe('the setting for eslint-plugin-react-hooks', () => {
  it('has the deps of useTaskEffect checked, and leaves useTask alone', () => {
    const config = {
      languageOptions: { parserOptions: { ecmaFeatures: { jsx: true } } },
      plugins: { 'react-hooks': requireTool('eslint-plugin-react-hooks') },
      rules: JSON.parse(snippetsOf('docs/react.md', ['json'])[0].source),
    };
    const reportsOn = source => new Linter().verify(source, config).map(({ message }) => message);
    expect(snippetsOf('docs/react.md').flatMap(({ source }) => reportsOn(source))).to.eql([]);
    expect(reportsOn(componentOf('Stopwatch').replace('[step]', '[]')).join()).to.include("missing dependency: 'step'");
  });
});

describe("a task store under Svelte's derived", () => {
  const { derived, readable } = requireTool('svelte/store');
  const partOf = (store, name) => derived(store, state => state[name]);

  async function textsOf(join) {
    const store = taskStore(id => CPromise.delay(1, id));
    join(store).subscribe(text => log.push(text));
    await store.fire(7);
    return [...new Set(log)];
  }

  it('is in step with a store that is derived from it', async () => {
    const join = store => derived([partOf(store, 'status'), store], ([status, { value }]) => [status, value].join());
    expect(await textsOf(join)).to.eql(['idle,', 'pending,', 'fulfilled,7']);
  });

  it('keeps two derived stores in step if it is wrapped in readable, as the docs say', async () => {
    function join(store) {
      const wrapped = readable(store.getState(), store.subscribe);
      return derived([partOf(wrapped, 'status'), partOf(wrapped, 'value')], pair => pair.join());
    }
    expect(await textsOf(join)).to.eql(['idle,', 'pending,', 'fulfilled,7']);
  });
});

describe('the search box', () => {
  const open = useApp([TOOLS]);
  const sourceIn = language => snippetsOf('docs/ui.md', [language])[0].source;
  const search = snippetsOf('docs/ui.md').find(({ source }) => source.startsWith('// search.js')).source;

  it('works in Vue', async () => {
    const { compileScript, parse } = requireTool('vue/compiler-sfc');
    const { content } = compileScript(parse(sourceIn('vue')).descriptor, { id: 'page', inlineTemplate: true });
    const main = `import { createApp } from 'vue';
      import Page from './page.js';
      Object.assign(window, { __VUE_OPTIONS_API__: false, __VUE_PROD_DEVTOOLS__: false, __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false });
      const app = createApp(Page);
      app.mount('#app');
      window.unmount = () => app.unmount();`;
    await expectSearch(await open({ './main.js': main, './page.js': content, './search.js': search }));
  });

  it('works in Svelte', async () => {
    const { js, warnings } = requireTool('svelte/compiler').compile(sourceIn('svelte'), { dev: true });
    const main = `import { mount, unmount } from 'svelte';
      import Page from './page.js';
      const page = mount(Page, { target: document.getElementById('app') });
      window.unmount = () => unmount(page);`;
    expect(warnings).to.eql([]);
    await expectSearch(await open({ './main.js': main, './page.js': js.code, './search.js': search }));
  });
});
