import { bundleMistakes, expectMistakesNamed } from '../support/mistakes.js';
import { expect } from '../support/index.js';
import { DEBUG, startNode, startScript } from '../support/process.js';

describe('the entry cpromise/debug', () => {
  const mistake = `CPromise.from(function* () {\n\n  wait(1);\n});`;
  const named = /^cpromise: debug: the wait\(\) at .*\[eval1?\]:3:3 was never yielded.*\n$/;
  const imported = `import { CPromise, wait } from 'cpromise'; ${mistake}`;

  for (const [way, start] of Object.entries({
    '--import': () => startScript(imported, DEBUG),
    '--import, with source maps': () => startScript(imported, [...DEBUG, '--enable-source-maps']),
    import: () => startScript(`import 'cpromise/debug'; ${imported}`),
    require: () =>
      startNode(['--eval', `require('cpromise/debug'); const { CPromise, wait } = require('cpromise'); ${mistake}`]),
  })) {
    it(`is turned on by ${way}, and leaves the exit code alone`, async () => {
      const { code, stderr } = await start().result;
      expect(code).to.equal(0);
      expect(stderr).to.match(named);
    });
  }

  it('is off unless it is loaded', async () => {
    expect(await startScript(imported).result).to.eql({ code: 0, stdout: '', stderr: '' });
  });

  it('still warns in a program that has turned stacks off', async () => {
    const { stderr } = await startScript(`Error.stackTraceLimit = 0; ${imported}`, DEBUG).result;
    expect(stderr).to.match(/^cpromise: debug: the wait\(\) in the work was never yielded/);
  });

  for (const [form, conditions] of Object.entries({ 'ES modules': ['module'], CommonJS: [] })) {
    it(`is kept by a bundler, and finds the lines of the user in a bundle of its ${form}`, async () => {
      const banner = { js: 'const report = warnings => console.log(JSON.stringify(warnings));' };
      const bundle = await bundleMistakes({ platform: 'node', conditions, banner });
      const { child, result } = startNode(['-']);
      child.stdin.end(bundle);
      expectMistakesNamed(JSON.parse((await result).stdout), bundle);
    });
  }

  it('says nothing of the requests of a server under main, but sees into them', async () => {
    const { stderr } = await startScript(
      `import { createServer, get } from 'node:http';
      import { setTimeout as sleep } from 'node:timers/promises';
      import { CPromise, once } from 'cpromise';
      import { forRequest, main } from 'cpromise/node';
      main(function* () {
        const server = createServer((_, response) => forRequest(response, function* handler({ signal }) {
          yield CPromise.commit(() => client.destroy());
          yield sleep(300).then(() => setTimeout(() => process.kill(process.pid), 50));
        }));
        yield once(server.listen(0, '127.0.0.1'), 'listening');
        const client = get({ host: '127.0.0.1', port: server.address().port }).on('error', () => {});
        yield CPromise.delay(Infinity);
      }, { grace: 5000 });`,
      DEBUG,
    ).result;
    expect(stderr).to.match(/^cpromise: debug: a promise in the work "handler" .* ran on after the cancel.*\n$/);
  });
});
