import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

// Each folder imports only from those before it.
const LAYERS = ['core', 'combinators', 'flow'];
const layering = LAYERS.map((layer, index) => ({
  files: [`lib/${layer}/**`],
  rules: {
    'no-restricted-imports': [
      'error',
      { patterns: [...LAYERS.slice(index + 1), 'platform', 'compat'].map(later => `../${later}/*`).concat('../*.js') },
    ],
  },
}));

export default tseslint.config(
  { ignores: ['dist', 'coverage', 'reports', '.stryker-tmp'] },
  js.configs.recommended,
  { files: ['**/*.ts'], extends: [tseslint.configs.recommended] },
  { languageOptions: { globals: globals.node }, rules: { 'require-yield': 'off', eqeqeq: ['error', 'smart'] } },
  ...layering,
  {
    files: ['spec/**'],
    languageOptions: { globals: { ...globals.mocha, gc: 'readonly' } },
    rules: { 'no-unsafe-finally': 'off' },
  },
  { files: ['examples/demo/public/**', 'spec/browser/**'], languageOptions: { globals: globals.browser } },
);
