import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// From the bottom up. docs/architecture.md says what each folder holds.
const FEATURES = ['commit', 'explain', 'grace', 'pause', 'progress', 'tether'];
const CORE = ['tree', 'stop', 'settle', 'run', 'surface', 'door'];
const LAYERS = ['base', 'state', FEATURES, ...CORE, 'sources', 'combinators', 'flow', 'streams'].map(each =>
  [each].flat(),
);
const ENTRIES = ['compat', 'debug', 'eslint', 'platform/fetch', 'platform/node', 'platform/react', 'testing'];

// Only its own folder reads such a flag. The run queue and the timers, in `state`, also heed a pause.
const OWN_FLAGS = {
  commit: 'Committed',
  explain: 'Locatable',
  grace: 'BelowGrace',
  pause: 'Paused',
  progress: 'Watched',
};

const anyOf = folders => `(${folders.map(folder => folder.split('/').at(-1)).join('|')})`;
const nothingFrom = folders => ({
  regex: `^\\..*/${anyOf(folders)}/`,
  message: 'A folder imports only from those below it.',
});

const NO_MAIN_ENTRY = {
  regex: '^(\\.\\./)+(index|cpromise)\\.js$',
  message: 'The main entry stands above this folder.',
};
const NO_DOOR = { regex: '/lowlevel\\.js$', message: 'The door is for code outside the core.' };
const ONLY_FEATURE_INDEX = {
  regex: `/${anyOf(FEATURES)}/(?!index\\.js$)`,
  message: 'A feature is reached through its index.ts.',
};
const ONLY_DOOR = {
  regex: '/(core/(?!lowlevel\\.js$|surface/index\\.js$)|combinators/(?!index\\.js$))',
  message: 'Outside the core, use the public surface and core/lowlevel.ts.',
};
// A node has room for the state of each feature.
const ONLY_FEATURE_TYPES = { ...nothingFrom(FEATURES), allowTypeImports: true };
// Each entry is bundled by itself, and the build leads just these to the shared core.
const ONLY_SHARED = {
  regex: '/(core/(?!lowlevel\\.js$)|(sources|combinators|flow|streams)/)',
  message: 'An entry imports the main entry, lib/base and core/lowlevel.ts.',
};

// The lint plugin stands alone.
const nothingAbove = levels => ({
  regex: `^(\\.\\./){${levels}}`,
  message: 'The plugin imports nothing of the runtime.',
});
const ONLY_TYPES = { regex: '^[^.]', allowTypeImports: true, message: 'The plugin has no dependency.' };

function rulesFor(files, patterns, ownFlag) {
  const flags = Object.values(OWN_FLAGS).filter(flag => flag !== ownFlag);
  const message = "Ask the feature's index.ts.";
  return {
    files: [files],
    rules: {
      'no-restricted-imports': ['error', { patterns }],
      'no-restricted-properties': ['error', ...flags.map(property => ({ object: 'Flag', property, message }))],
    },
  };
}

function rulesForFolder(folder, level) {
  const higher = [...LAYERS.slice(level).flat(), ...ENTRIES].filter(each => each !== folder);
  if (folder === 'state') {
    const rest = nothingFrom(higher.filter(each => !FEATURES.includes(each)));
    return rulesFor('lib/core/state/**', [rest, ONLY_FEATURE_TYPES, NO_MAIN_ENTRY, NO_DOOR], OWN_FLAGS.pause);
  }
  const isCore = [...FEATURES, ...CORE].includes(folder);
  const limits = isCore || folder === 'base' ? [NO_DOOR] : folder === 'combinators' ? [] : [ONLY_DOOR];
  const patterns = [nothingFrom(higher), NO_MAIN_ENTRY, ONLY_FEATURE_INDEX, ...limits];
  return rulesFor(`lib/${isCore ? 'core/' : ''}${folder}/**`, patterns, OWN_FLAGS[folder]);
}

const layering = [
  ...LAYERS.flatMap((folders, level) => folders.map(folder => rulesForFolder(folder, level))),
  rulesFor('lib/*.ts', [nothingFrom(ENTRIES)]),
  ...ENTRIES.map(entry => rulesFor(`lib/${entry}/**`, [nothingFrom(ENTRIES), ONLY_SHARED])),
  rulesFor('lib/eslint/*.ts', [nothingAbove(1), ONLY_TYPES]),
  rulesFor('lib/eslint/*/*.ts', [nothingAbove(2), ONLY_TYPES]),
];

export default tseslint.config(
  { ignores: ['dist', 'coverage', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  { languageOptions: { globals: globals.node }, rules: { 'require-yield': 'off', eqeqeq: ['error', 'smart'] } },
  ...layering,
  { files: ['lib/core/state/flags.ts'], rules: { 'no-unused-labels': 'off', 'no-restricted-properties': 'off' } },
  {
    files: ['spec/**'],
    languageOptions: { globals: { ...globals.mocha, gc: 'readonly' } },
    rules: { 'no-unsafe-finally': 'off' },
  },
  { files: ['spec/hosts/worker-rpc.js'], languageOptions: { globals: { scheduler: 'readonly' } } },
  { files: ['examples/demo/public/**', 'spec/browser/**'], languageOptions: { globals: globals.browser } },
);
