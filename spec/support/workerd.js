import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { build } from 'esbuild';
import { requireTool } from './tools.js';

/** The Worker can reach nothing but this machine. */
const configOf = (date, flags, settings) => `using Workerd = import "/workerd/workerd.capnp";
  const config :Workerd.Config = (
    services = [
      (name = "internet", network = (allow = ["local"])),
      (name = "main", worker = (
        modules = [(name = "worker.mjs", esModule = embed "worker.mjs")],
        compatibilityDate = "${date}",
        compatibilityFlags = ${JSON.stringify(flags)},
        ${settings}
      )),
    ],
    sockets = [(name = "http", address = "127.0.0.1:0", http = (), service = "main")],
  );`;

/**
 * Bundles `entry` as Wrangler would, and serves it on loopback with the workerd of the package `tool`. `settings` are
 * further fields of the Worker's configuration.
 */
export async function serveWorker(entry, tool, date, flags, settings = '') {
  const dir = await mkdtemp(join(tmpdir(), 'cpromise-workerd-'));
  await writeFile(join(dir, 'config.capnp'), configOf(date, flags, settings));
  await build({
    entryPoints: [entry],
    bundle: true,
    format: 'esm',
    conditions: ['workerd', 'worker', 'browser'],
    external: ['node:*', 'cloudflare:*'],
    outfile: join(dir, 'worker.mjs'),
  });
  const host = spawn(requireTool(tool).default, ['serve', 'config.capnp', '--control-fd=3'], {
    cwd: dir,
    stdio: ['ignore', 'ignore', 'pipe', 'pipe'],
  });
  let complaints = '';
  host.stderr.on('data', chunk => (complaints += chunk));
  const closed = once(host, 'close').then(() => rm(dir, { recursive: true }));
  const [line] = await Promise.race([once(createInterface(host.stdio[3]), 'line'), closed.then(() => [])]);
  if (!line) throw new Error(`workerd did not start: ${complaints}`);
  return { url: `http://127.0.0.1:${JSON.parse(line).port}`, close: () => (host.kill('SIGKILL'), closed) };
}
