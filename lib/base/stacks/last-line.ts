/** No other file of the core imports this, so it follows them all in the shared core. See first-line.ts. */
export const errorAtLastLine = (): Error => new Error();
