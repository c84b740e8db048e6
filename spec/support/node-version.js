import { execFileSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { ROOT } from './process.js';

/** The `node` that a variable such as NODE_24 names, or else conda-forge's build, which is installed on first use. */
export function findNode(major) {
  const variable = `NODE_${major}`;
  if (process.env[variable]) return process.env[variable];
  const folder = join(ROOT, `node_modules/.cache/node${major}`);
  const file = join(folder, 'bin/node');
  if (existsSync(file)) return file;
  const args = ['create', '-qy', '--prefix', folder, '--override-channels', '-c', 'conda-forge', `nodejs=${major}`];
  try {
    execFileSync('micromamba', args, { stdio: 'inherit' });
  } catch (error) {
    if (error.code !== 'ENOENT') throw error;
    throw new Error(`Node ${major} was not found: install micromamba, or set ${variable} to the path of its node`, {
      cause: error,
    });
  }
  return file;
}
