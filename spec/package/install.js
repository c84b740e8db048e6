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
  const tarball = pack(folder);
  for (const [name, source] of Object.entries({ tarball, git: `git+${pathToFileURL(ROOT)}` })) {
    const project = join(folder, name);
    createProject(project, source);
    writeFileSync(join(project, 'program.mjs'), PROGRAM);
    equal(run(project, process.execPath, 'program.mjs'), 'TimeoutError true');
    console.log(`installed from ${name}, and ran a task`);
  }

  // The peer is optional, so no version of it may stand in the way of the other entries.
  const project = join(folder, 'old-react');
  createProject(project, 'react@17');
  run(project, 'npm', 'install', '--no-audit', '--no-fund', '--no-legacy-peer-deps', tarball);
  const complaint = `try { require('cpromise/react').useTask(() => {}); } catch (error) { console.log(error.message); }`;
  equal(run(project, process.execPath, '--eval', complaint), 'cpromise/react needs React 18 or later');
  console.log('installed beside React 17');
} finally {
  rmSync(folder, { recursive: true });
}
