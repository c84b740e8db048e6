/** Names an error. An assignment would throw where `Error.prototype` is frozen. */
export function nameError(error: Error, name: string): void {
  Object.defineProperty(error, 'name', { value: name, writable: true, enumerable: true, configurable: true });
}

/** Fixes the name of a class. Bundlers rename one that mentions itself, and minifiers any. */
export function keepName(Class: object, name: string): void {
  Object.defineProperty(Class, 'name', { value: name });
}
