// For the specs of the warning about a limit that a function does not take.

export const LIMITS = ['timeout', 'grace', 'signal', 'concurrency'];
export const but = (...taken) => LIMITS.filter(limit => !taken.includes(limit));

/** How the warnings of rows of `[name, call, limits]` must begin. */
export const expectedOf = calls =>
  calls.flatMap(([name, , limits]) => limits.map(limit => `${name} ignores the option ${limit}`));

/** The beginning of a warning that ends in a form with the same option. Any other is given whole. */
export const beginningOf = warning =>
  /^cpromise: (.* the option (\w+))\. Use .*\{ \2 \}\)/.exec(warning)?.[1] ?? warning;
