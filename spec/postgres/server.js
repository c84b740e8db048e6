// A PostgreSQL server of its own, in a temporary folder and on a loopback port.
import { execFileSync } from 'node:child_process';
import { chownSync, existsSync, mkdtempSync, readdirSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { serve } from '../support/server.js';

const DEBIAN_VERSIONS = '/usr/lib/postgresql';

/** Debian keeps the server's programs off the PATH. */
function pathOf(program) {
  const versions = existsSync(DEBIAN_VERSIONS) ? readdirSync(DEBIAN_VERSIONS).sort((a, b) => b - a) : [];
  return versions.map(version => join(DEBIAN_VERSIONS, version, 'bin', program)).find(existsSync) ?? program;
}

/** The server refuses to run as root. */
function serverUser() {
  const idOf = option => Number(execFileSync('id', [option, 'postgres']));
  return process.getuid() === 0 ? { uid: idOf('-u'), gid: idOf('-g') } : undefined;
}

/** Starts the server, and gives the variables with which `pg` finds it, and the function that removes it. */
export async function startPostgres() {
  const user = serverUser();
  const folder = mkdtempSync(join(tmpdir(), 'cpromise-postgres-'));
  const run = (program, ...args) => execFileSync(pathOf(program), ['-D', 'data', ...args], { cwd: folder, ...user });
  const remove = () => rmSync(folder, { recursive: true });
  const { port, close } = await serve();
  await close();
  try {
    if (user) chownSync(folder, user.uid, user.gid);
    run('initdb', '--username=example', '--auth=trust', '--no-locale', '--no-sync');
    run('pg_ctl', '--log=log', '-o', `-h 127.0.0.1 -p ${port} -k ''`, 'start');
  } catch (cause) {
    remove();
    throw new Error("Could not start PostgreSQL. It needs Debian's package postgresql, or initdb on the PATH.", {
      cause,
    });
  }
  return {
    env: { PGHOST: '127.0.0.1', PGPORT: String(port), PGUSER: 'example', PGDATABASE: 'postgres', PGSSLMODE: 'disable' },
    stop: () => (run('pg_ctl', '--mode=immediate', 'stop'), remove()),
  };
}
