import { spawn } from 'node:child_process';
import { fileURLToPath } from 'node:url';

export const ROOT = fileURLToPath(new URL('../..', import.meta.url));

/**
 * Options for a process that runs the built package. Coverage does not count the build, and a thread that is stopped
 * while it writes its coverage complains on stderr. No such process speaks TLS, and to load extra certificates would be
 * most of its start.
 */
export const IN_ROOT = { cwd: ROOT, env: { ...process.env, NODE_V8_COVERAGE: '', NODE_EXTRA_CA_CERTS: '' } };

/** Starts Node in the project's root, where `cpromise` is the built package. */
export function startNode(args, options) {
  const child = spawn(process.execPath, args, { ...IN_ROOT, timeout: 50_000, killSignal: 'SIGKILL', ...options });
  const output = { stdout: '', stderr: '' };
  for (const name of Object.keys(output)) child[name].on('data', chunk => (output[name] += chunk));
  const result = new Promise(resolve =>
    child.on('close', (code, signal) => resolve({ ...output, code: code ?? signal })),
  );
  return { child, output, result };
}

/** Starts an ES module that is given as text. */
export const startScript = (source, flags = [], options) =>
  startNode([...flags, '--input-type=module', '--eval', source], options);

/** The flags that turn the debug mode on. */
export const DEBUG = ['--import', 'cpromise/debug'];
