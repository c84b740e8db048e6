// The published types. They name nothing of ESLint, so that they fit each version, and load without it.

/** One entry of a flat config. */
export interface Config {
  name: string;
  plugins: { cpromise: Plugin };
  rules: Record<string, 'off' | 'warn' | 'error'>;
}

/** The plugin. */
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
