/** Gives `error` the stack of `original`, as that is when it is read. */
export function shareStack<E extends object>(error: E, original: Error): E {
  return Object.defineProperty(error, 'stack', {
    get: () => original.stack,
    set: value => void Reflect.defineProperty(error, 'stack', { value, writable: true }),
    configurable: true,
  });
}
