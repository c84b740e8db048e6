/** Fixes the name of a class. Bundlers rename one that mentions itself, and minifiers any. */
export function keepName(Class: object, name: string): void {
  Object.defineProperty(Class, 'name', { value: name });
}
