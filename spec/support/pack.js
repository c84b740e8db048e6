import { execFileSync } from 'node:child_process';
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './process.js';

/** Runs a program to its end, and gives its output. */
export const run = (cwd, file, ...args) => execFileSync(file, args, { cwd, encoding: 'utf8' }).trim();

/** Packs the package into `folder`, and gives the path of the tarball. */
export const pack = folder =>
  join(folder, run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).split('\n').at(-1));

/** Makes a project that has nothing but the package, installed from `source`. */
export function createProject(project, source) {
  mkdirSync(project);
  writeFileSync(join(project, 'package.json'), '{}');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', source);
}
