import { readdirSync, readFileSync } from 'node:fs';
import { pathToFileURL } from 'node:url';
import { expect } from '../support/index.js';
import { DEBUG, ROOT, startNode } from '../support/process.js';
import { serveRoutes } from '../support/server.js';

describe('the examples', () => {
  const cleaned = '  cleaned up:      downloads ended, file closed, folder removed\n';
  const stopped = '  server finished: /mirror/near /part/1 /part/2\n  server aborted:  /mirror/far /part/3\n';
  const outputs = {
    'start.js':
      '1. To success\n  result:          wrote 3000 bytes\n' +
      `  server finished: /mirror/near /part/1 /part/2 /part/3\n  server aborted:  /mirror/far\n${cleaned}` +
      `2. Into a timeout\n  result:          TimeoutError: timeout\n${stopped}${cleaned}` +
      `3. Canceled midway\n  result:          CanceledError: the user left\n${stopped}${cleaned}`,
    'rate-limit.js': /^Unlimited: .* refused [1-9]\d*\nLimited: the server answered 15 requests and refused 0\n$/,
    'search-box.js': 'server: dropped the search for "ca"\nresults for "can": cancel, candle\n',
    'poll-report.js': /^200 .*\n503 .*\n200 .*\n200 .*\nThe report has 42 rows\n$/,
    'chat.js':
      'ONE\nFAIL ONCE\nSTALL ONCE\nTWO WORDS\nHANG ONCE\nTHREE MORE WORDS\n' +
      'at most 2 requests at once, and 0 open after the cancel\n',
    'download-many.js': /█░+ \d\d%\n[^]*█{30} 100%\n20 files, 200000 bytes\n$/,
  };

  it('are all covered here', () => {
    const parts = ['job.js', 'serve.js', 'chat-server.js', 'crawler-site.js', 'arguments.js'];
    const withOwnSpecs = ['sse-proxy.js', 'crawler.js', 'stuck.js'];
    // The folders have specs of their own.
    expect(readdirSync('examples')).to.have.members([
      ...Object.keys(outputs),
      ...parts,
      ...withOwnSpecs,
      'compare',
      'demo',
      'postgres',
    ]);
  });

  for (const [file, output] of Object.entries(outputs)) {
    for (const [mode, flags] of Object.entries({ '': [], ' in the debug mode': DEBUG })) {
      it(`${file} runs${mode}, and exits by itself`, async () => {
        const { code, stdout, stderr } = await startNode([...flags, `examples/${file}`]).result;
        expect([code, stderr]).to.eql([0, '']);
        expect(stdout).to[typeof output === 'string' ? 'equal' : 'match'](output);
      });
    }
  }

  it('stuck.js prints what the page on debugging shows', async () => {
    const [timeout, dump] = readFileSync('docs/debugging.md', 'utf8').match(/(?<=```text\n)[^`]*/g);
    const { code, stdout, stderr } = await startNode([...DEBUG, 'examples/stuck.js']).result;
    const general = text => text.replaceAll(pathToFileURL(ROOT).href, '').replace(/in \d+( to \d+)? ms/g, 'in some ms');
    expect([code, general(stdout), stderr]).to.eql([0, general(dump + timeout), '']);
  });

  it("start.js runs on the user's URLs, and Ctrl-C cancels it", async () => {
    const server = await serveRoutes();
    const start = (...paths) => startNode(['examples/start.js', ...paths.map(path => server.url + path)]);
    expect((await start('/ok', '/gzip').result).stdout).to.match(/folder removed\nwrote 2000 bytes\n$/);
    const { child, result } = start('/partial');
    await server.saw('/partial', 'open');
    child.kill('SIGINT');
    const { code, stdout } = await result.finally(server.close);
    expect([code, stdout.endsWith('folder removed\n')]).to.eql(['SIGINT', true]);
    expect(await startNode(['examples/start.js', 'nonsense']).result).to.eql({
      code: 2,
      stdout: '',
      stderr: 'Each argument must be an http or https URL; got "nonsense"\n',
    });
  });
});
