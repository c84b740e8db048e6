// Installs the package outside the checkout, from a tarball and from a git URL, and runs a task.
import { equal } from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { createProject, pack, run } from '../support/pack.js';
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
try {
  for (const [name, source] of Object.entries({ tarball: pack(folder), git: `git+${pathToFileURL(ROOT)}` })) {
    const project = join(folder, name);
    createProject(project, source);
    writeFileSync(join(project, 'program.mjs'), PROGRAM);
    equal(run(project, process.execPath, 'program.mjs'), 'TimeoutError true');
    console.log(`installed from ${name}, and ran a task`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
