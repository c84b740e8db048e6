/** The build puts this first in the shared core. In a program's bundle, the core's lines are those from here to last-line.ts. */
export const errorAtFirstLine = (): Error => new Error();
