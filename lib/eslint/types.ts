// The published types. They name nothing of ESLint, so that they fit each version, and load without it.

/**
 * One entry of a flat config.
 *
 * @example
 * const { recommended } = configs;
 * export const strict: Config = { ...recommended, rules: { ...recommended.rules, 'cpromise/pass-signal': 'error' } };
 */
export interface Config {
  name: string;
  plugins: { cpromise: Plugin };
  rules: Record<string, 'off' | 'warn' | 'error'>;
}

/**
 * The type of the plugin.
 *
 * @example
 * const { meta }: Plugin = plugin;
 * console.log(meta.name);
 * // prints: cpromise
 */
export interface Plugin {
  meta: { name: string; version: string };
  // eslint-disable-next-line @typescript-eslint/no-explicit-any
  rules: Record<string, { create(context: any): any }>;
  configs: {
    /** Finds the silent mistakes, and is quiet on right code. */
    recommended: Config;
    /** Lists the places to look at after a conversion. Some of them will be right as they are. */
    review: Config;
    /** Converts async functions, under `--fix`. */
    convert: Config;
  };
}
