// npm run test:runtimes: the specs that need nothing of Node, on every runtime that the README names,
// those that depend on Node's version on the newest Node, and the React specs on React 18.
import { execFileSync } from 'node:child_process';
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bundleSpecs, specFiles } from './support/bundle.js';
import { launchChromium } from './support/chromium.js';
import { runInFirefox } from './support/firefox.js';
import { findNode } from './support/node-version.js';
import { ROOT } from './support/process.js';
import { TOOLS } from './support/tools.js';

const OUT = join(ROOT, 'reports/runtimes');
const RUNTIMES = {
  'Node 22': [findNode(22)],
  'Node 24': [findNode(24)],
  Bun: [join(TOOLS, '.bin/bun')],
  Deno: [join(TOOLS, '.bin/deno'), 'run', '--allow-all'],
  [`Node ${process.versions.node}`]: [process.execPath],
};

function report(name, { passes, failures, messages }) {
  console.log(`${name}: ${passes} passing, ${failures} failing`, ...messages.map(message => `\n  ${message}`));
  if (failures || messages.length || !passes) process.exitCode = 1;
}

/** Runs inside each runtime. */
function collect(mocha, done) {
  const messages = [];
  globalThis.addEventListener?.('unhandledrejection', event => messages.push(`unhandled: ${event.reason}`));
  globalThis.process?.on('unhandledRejection', error => messages.push(`unhandled: ${error}`));
  const runner = mocha
    .reporter(function () {})
    .timeout(60_000)
    .run(() => done({ ...runner.stats, messages }));
  runner.on('fail', (test, error) => messages.push(`${test.fullTitle()}: ${error.message}`));
}

function runOn(name, [file, ...args], bundleName) {
  const output = execFileSync(file, [...args, join(OUT, 'run.mjs'), join(OUT, bundleName)], {
    encoding: 'utf8',
    timeout: 300_000,
  });
  report(name, JSON.parse(output));
}

rmSync(OUT, { recursive: true, force: true });
mkdirSync(OUT, { recursive: true });
await bundleSpecs(
  specFiles.filter(file => !file.includes('.node.')),
  join(OUT, 'specs.cjs'),
  { format: 'iife' },
);
const alias = { react: join(TOOLS, 'react'), 'react-dom': join(TOOLS, 'react-dom') };
await bundleSpecs(['platform/react/react.node.spec.js'], join(OUT, 'react18.cjs'), {
  platform: 'node',
  alias,
  external: ['jsdom'],
});
writeFileSync(
  join(OUT, 'run.mjs'),
  `import Mocha from 'mocha';
  (${collect})(new Mocha().addFile(process.argv[2]), result => { console.log(JSON.stringify(result)); process.exit(); });`,
);

for (const [name, command] of Object.entries(RUNTIMES)) runOn(name, command, 'specs.cjs');
runOn('React 18', [process.execPath, '--expose-gc'], 'react18.cjs');

const nodeSpecs = specFiles
  .filter(file => /^platform\/(node|fetch)|\/(context|frames|hosts|loop-turn|step)\./.test(file))
  .map(file => join('spec', file));
console.log('Node 24, processes, requests, streams, stacks and async context:');
execFileSync(RUNTIMES['Node 24'][0], ['node_modules/mocha/bin/mocha.js', ...nodeSpecs], {
  cwd: ROOT,
  stdio: 'inherit',
});

const scripts = [
  { path: join(ROOT, 'node_modules/mocha/mocha.js') },
  { content: 'mocha.setup("bdd")' },
  { path: join(OUT, 'specs.cjs') },
];

const browser = await launchChromium();
try {
  const page = await browser.newPage();
  for (const script of scripts) await page.addScriptTag(script);
  report(`Chromium ${browser.version()}`, await page.evaluate(`new Promise(done => (${collect})(mocha, done))`));
} finally {
  await browser.close();
}

const firefox = await runInFirefox([...scripts, { content: `(${collect})(mocha, report)` }]);
report(`Firefox ${firefox.version}`, firefox.result);
