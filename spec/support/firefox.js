// Playwright drives only its own build of Firefox, so here the page reports to a server.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { json } from 'node:stream/consumers';
import { findProgram } from './find-program.js';

// It is to reach nothing but loopback.
const PREFERENCES = {
  'network.dns.disabled': true,
  'network.captive-portal-service.enabled': false,
  'network.connectivity-service.enabled': false,
  'datareporting.policy.dataSubmissionEnabled': false,
  'browser.preonboarding.enabled': false,
  'termsofuse.bypassNotification': true,
};

/**
 * Runs `scripts` in a page of the Firefox that the variable FIREFOX names, or else the first on the PATH. Each is
 * `{ path }` or `{ content }`. Gives the browser's version, and what the page passes to its function `report`.
 */
export async function runInFirefox(scripts) {
  const file = findProgram('FIREFOX', ['firefox-esr', 'firefox']);
  const page = `<!doctype html><meta charset="utf-8">
    <script>const report = result => fetch('/', { method: 'POST', body: JSON.stringify(result) });</script>
    ${scripts.map((_, index) => `<script src="/${index}"></script>`).join('')}`;

  const server = createServer(async (request, response) => {
    if (request.method === 'POST') {
      server.emit('report', { version: request.headers['user-agent'].split('/').at(-1), result: await json(request) });
    }
    const script = scripts[request.url.slice(1)];
    response.setHeader('content-type', `text/${script ? 'javascript' : 'html'}; charset=utf-8`);
    response.end(script ? (script.content ?? readFileSync(script.path)) : page);
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  const profile = mkdtempSync(join(tmpdir(), 'cpromise-firefox-'));
  const lines = Object.entries(PREFERENCES).map(([name, value]) => `user_pref("${name}", ${value});\n`);
  writeFileSync(join(profile, 'user.js'), lines.join(''));
  const args = ['--headless', '--no-remote', '--profile', profile, `http://127.0.0.1:${server.address().port}/`];
  const firefox = spawn(file, args, { stdio: 'ignore', env: { ...process.env, HOME: profile }, timeout: 300_000 });
  const exited = once(firefox, 'exit');
  try {
    const [outcome] = await Promise.race([once(server, 'report'), exited.then(() => [])]);
    if (!outcome) throw new Error('Firefox ended, or was stopped after five minutes, without a report');
    return outcome;
  } finally {
    firefox.kill();
    server.close().closeAllConnections();
    await exited;
    rmSync(profile, { recursive: true, force: true, maxRetries: 10 });
  }
}
