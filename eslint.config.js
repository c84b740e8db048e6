import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// From the bottom up. docs/architecture.md says what each folder holds.
const CORE = ['state', 'watch', 'tree', 'stop', 'settle', 'run', 'surface'];
const LAYERS = ['base', ...CORE, 'combinators', 'flow', 'streams'];
const ENTRIES = ['compat', 'platform/fetch', 'platform/node', 'platform/react', 'testing'];

const intoFolders = folders => `^\\..*/(${folders.join('|')})/`;
const except = files => `(?!.*/(${files.join('|')})\\.js$)`;

const PUBLIC_SURFACE = {
  regex:
    except([
      'surface/index',
      'combinators/index',
      'surface/member',
      'surface/reads',
      'surface/spawn-defer',
      'surface/stopping',
      'surface/siblings',
      'surface/use',
      'state/relations',
      'state/settings',
      'state/user-code',
      'combinators/read-source',
      'combinators/source',
      'combinators/types',
      'stop/replace',
      'tree/commit-stage',
      'tree/services',
      'watch/deadlock',
      'watch/inspect',
    ]) + intoFolders(['core', 'combinators']),
  message: 'Helpers are written on the public surface.',
};

// Each entry is bundled by itself, so it would get a second copy of any state that it imported.
const STATELESS = {
  regex:
    except([
      'state/flags',
      'state/node',
      'state/observer',
      'state/relations',
      'state/scope',
      'state/work',
      'tree/tether',
      'watch/marker',
      'watch/outline',
      'watch/turn-due',
    ]) + intoFolders(['core', 'combinators', 'flow', 'streams']),
  message: 'An entry imports the main entry, and only modules without state beside it.',
};

const nothingFrom = folders => ({
  regex: intoFolders(folders.map(folder => folder.split('/').at(-1))),
  message: 'A folder imports only from those below it.',
});

// The code that runs, stops and settles a task is to be read without pause and progress.
const UNWATCHING = ['tree', 'stop', 'settle', 'run', 'combinators'];
const ONLY_HOOKS = {
  regex: except(['watch/hooks', 'watch/trace', 'watch/explain-timeout']) + intoFolders(['watch']),
  message: 'Pause and progress are reached through watch/hooks.ts.',
};

const MAIN_ENTRY = { regex: '^(\\.\\./)+(index|cpromise)\\.js$', message: 'The main entry stands above this folder.' };

const restrictImports = (files, patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns }] },
});

const layering = [
  ...LAYERS.map((layer, index) =>
    restrictImports(`lib/${CORE.includes(layer) ? 'core/' : ''}${layer}/**`, [
      nothingFrom([...LAYERS.slice(index + 1), ...ENTRIES]),
      MAIN_ENTRY,
      ...(UNWATCHING.includes(layer) ? [ONLY_HOOKS] : []),
      ...(index > LAYERS.indexOf('combinators') ? [PUBLIC_SURFACE] : []),
    ]),
  ),
  {
    files: UNWATCHING.map(layer => `lib/**/${layer}/**`),
    rules: {
      'no-restricted-properties': [
        'error',
        ...['Paused', 'Watched'].map(property => ({
          object: 'Flag',
          property,
          message: ONLY_HOOKS.message,
        })),
      ],
    },
  },
  restrictImports('lib/*.ts', [nothingFrom(ENTRIES)]),
  ...ENTRIES.map(entry => restrictImports(`lib/${entry}/**`, [nothingFrom(ENTRIES), STATELESS])),
];

export default tseslint.config(
  { ignores: ['dist', 'coverage', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  { languageOptions: { globals: globals.node }, rules: { 'require-yield': 'off', eqeqeq: ['error', 'smart'] } },
  ...layering,
  { files: ['lib/core/state/flags.ts'], rules: { 'no-unused-labels': 'off' } },
  {
    files: ['spec/**'],
    languageOptions: { globals: { ...globals.mocha, gc: 'readonly' } },
    rules: { 'no-unsafe-finally': 'off' },
  },
  { files: ['examples/demo/public/**', 'spec/browser/**'], languageOptions: { globals: globals.browser } },
);
