import { existsSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The program that an environment variable names, or else the first of `names` on the PATH. */
export function findProgram(variable, names) {
  const onPath = process.env.PATH.split(delimiter).flatMap(folder => names.map(name => join(folder, name)));
  const file = process.env[variable] ?? onPath.find(existsSync);
  if (!file) throw new Error(`${names[0]} was not found: install it, or set ${variable} to its path`);
  return file;
}
