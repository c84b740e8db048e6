// Installs the package outside the checkout, from a tarball and from a git URL, and runs a task.
import { equal } from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { ROOT } from '../support/process.js';

const PROGRAM = `
  import { createRequire } from 'node:module';
  import { CPromise } from 'cpromise';
  import { main } from 'cpromise/node';
  main(function* () {
    const error = yield CPromise.delay(60000).timeout(1).canceled(error => error);
    console.log(error.name, createRequire(import.meta.url)('cpromise').CPromise === CPromise);
  });
`;

const folder = mkdtempSync(join(tmpdir(), 'cpromise-install-'));
const run = (cwd, file, ...args) => execFileSync(file, args, { cwd, encoding: 'utf8' }).trim();
try {
  const tarball = run(ROOT, 'npm', 'pack', '--silent', '--pack-destination', folder).split('\n').at(-1);
  for (const [name, source] of Object.entries({ tarball: join(folder, tarball), git: `git+${pathToFileURL(ROOT)}` })) {
    const project = join(folder, name);
    mkdirSync(project);
    writeFileSync(join(project, 'package.json'), '{}');
    writeFileSync(join(project, 'program.mjs'), PROGRAM);
    run(project, 'npm', 'install', '--no-audit', '--no-fund', source);
    equal(run(project, process.execPath, 'program.mjs'), 'TimeoutError true');
    console.log(`installed from ${name}, and ran a task`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
