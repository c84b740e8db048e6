/**
 * Runs the same specs on an original library and on ours. They get the library and `pick(theirs, ours)`,
 * with which each intended difference is asserted on both sides.
 */
export function describeBoth(name, original, ours, specs) {
  describe(`${name}, the original`, () => specs(original, theirs => theirs));
  describe(`${name}, ours`, () => specs(ours, (_, value) => value));
}
