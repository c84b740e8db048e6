// Reads the frames that the runtime adds to a stack, in the form of any engine.

/** Whether `yield*` hands on the very result of its iterator. JavaScriptCore's does not, and gives only names. */
export const hasPlaces = (() => {
  const result = { done: false };
  const steps = (function* () {
    yield* { [Symbol.iterator]: () => ({ next: () => result }) };
  })();
  return steps.next() === result;
})();

/** The name of each frame in `text`, with "@" behind it if the frame has a line. */
export function framesIn(text) {
  return text
    .split('\n')
    .filter(Boolean)
    .map(line => {
      const [, name, place] = /^ {4}at (?:async )?(.*?) \((.*)\)$/.exec(line) ?? /^([^@]*)@(.*)$/.exec(line) ?? [];
      if (name === undefined) throw new Error(`This is no frame: ${line}`);
      // Firefox puts the names of the enclosing functions first, and keeps the number that a bundler has added.
      return /:\d+$/.test(place) ? `${name.replace(/.*[./]|\d+$/g, '')}@` : name;
    });
}
