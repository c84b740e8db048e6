import { convertAsync } from './rules/convert-async.js';
import { detachCachedTask } from './rules/detach-cached-task.js';
import { graceForResource } from './rules/grace-for-resource.js';
import { noFloatingSteps } from './rules/no-floating-steps.js';
import { noFloatingTask } from './rules/no-floating-task.js';
import { noScopeThis } from './rules/no-scope-this.js';
import { noSwallowedCancel } from './rules/no-swallowed-cancel.js';
import { passSignal } from './rules/pass-signal.js';
import { shieldCleanup } from './rules/shield-cleanup.js';
import { spawnCommit } from './rules/spawn-commit.js';
import { typedYield } from './rules/typed-yield.js';
import type { Config, Plugin } from './types.js';

export type { Config, Plugin };

/**
 * The plugin for ESLint 9 and 10. It is also the default export.
 *
 * @example
 * export default [{ plugins: { cpromise: plugin }, rules: { 'cpromise/no-floating-steps': 'error' } }];
 */
export const plugin: Plugin = {
  // `eslint --cache` drops its results when the version changes.
  meta: { name: 'cpromise', version: '0.1.0' },
  rules: {
    'no-floating-steps': noFloatingSteps,
    'typed-yield': typedYield,
    'shield-cleanup': shieldCleanup,
    'spawn-commit': spawnCommit,
    'pass-signal': passSignal,
    'grace-for-resource': graceForResource,
    'detach-cached-task': detachCachedTask,
    'no-scope-this': noScopeThis,
    'no-swallowed-cancel': noSwallowedCancel,
    'no-floating-task': noFloatingTask,
    'convert-async': convertAsync,
  },
  configs: {} as Plugin['configs'],
};

const config = (name: string, rules: Config['rules']): Config => ({
  name: `cpromise/${name}`,
  plugins: { cpromise: plugin },
  rules,
});

/**
 * The configs of the plugin: `recommended` for all code, `convert` to turn async functions into tasks, and `review` for
 * after that.
 *
 * @example
 * export default [configs.recommended];
 */
export const configs: Plugin['configs'] = Object.assign(plugin.configs, {
  recommended: config('recommended', {
    'cpromise/no-floating-steps': 'error',
    'cpromise/typed-yield': 'error',
    'cpromise/shield-cleanup': 'error',
    'cpromise/spawn-commit': 'error',
    'cpromise/pass-signal': 'warn',
    'cpromise/grace-for-resource': 'warn',
    'cpromise/detach-cached-task': 'warn',
    'cpromise/no-scope-this': 'warn',
    'cpromise/no-swallowed-cancel': 'warn',
    // A task need not wait for anything.
    'require-yield': 'off',
  }),
  review: config('review', { 'cpromise/no-floating-task': 'warn' }),
  convert: config('convert', { 'cpromise/convert-async': 'warn' }),
});

export default plugin;
