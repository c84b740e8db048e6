import Bluebird from 'bluebird';
import cPromise2 from 'c-promise2';
import { exclusivePromise } from '../../lib/compat/index.ts';
import { CPromise, expect, log, sleep } from '../support/index.js';
import { startNode, startScript } from '../support/process.js';
import { serveRoutes } from '../support/server.js';

describe("other libraries' promises", () => {
  const Cancellable = Bluebird.getNewLibraryCopy();
  Cancellable.config({ cancellation: true });
  const makers = {
    Bluebird: () => new Cancellable((resolve, reject, onCancel) => onCancel(() => log.push('told'))),
    'c-promise2': () => new cPromise2.CPromise((resolve, reject, { onCancel }) => onCancel(() => log.push('told'))),
  };
  for (const [name, make] of Object.entries(makers)) {
    it(`of ${name} are canceled by a task and by a race`, async () => {
      await CPromise.from(function* () {
        yield make();
      }).cancelAndWait();
      await CPromise.race([make(), 1]);
      await sleep(20);
      expect(log).to.eql(['told', 'told']);
    });
  }

  it('of Bluebird are stopped by exclusivePromise only if its cancellation is on', async () => {
    for (const [name, Library] of Object.entries({ on: Cancellable, off: Bluebird.getNewLibraryCopy() })) {
      const load = exclusivePromise(id => Library.delay(5).then(() => log.push(`${name} ${id}`)));
      load(1);
      await load(2);
    }
    expect(log).to.eql(['on 2', 'off 1', 'off 2']);
  });
});

describe('the built package', () => {
  it('serves the published cp-fetch in place of c-promise2', async () => {
    const server = await serveRoutes();
    const run = startNode([
      '--eval',
      `
      require.cache[require.resolve('c-promise2')] = { exports: require('cpromise'), loaded: true };
      const cpFetch = require('cp-fetch');
      const slow = cpFetch('${server.url}/silent');
      process.stdin.on('end', () => slow.cancel()).resume();
      cpFetch('${server.url}/ok').then(response => response.text()).then(async text => {
        const error = await cpFetch('${server.url}/silent/timeout', { timeout: 20 }).catch(error => error);
        console.log(text.length, error.name, slow instanceof require('cpromise').CPromise);
      });
    `,
    ]);
    await server.saw('/silent', 'open');
    run.child.stdin.end();
    await server.saw('/silent', 'aborted');
    expect(await run.result.finally(server.close)).to.eql({ code: 0, stdout: '1000 TimeoutError true\n', stderr: '' });
  });

  for (const when of ['before', 'after']) {
    it(`works when Bluebird replaces the global Promise ${when} it loads`, async () => {
      const replace = `globalThis.Promise = (await import('bluebird')).default;`;
      const { result } = startScript(`
        ${when === 'before' ? replace : ''}
        const { CPromise } = await import('cpromise');
        ${when === 'after' ? replace : ''}
        process.on('unhandledRejection', error => console.log(error));
        CPromise.reject('reported');
        const task = CPromise.from(function* () {
          console.log(yield [Promise.delay(50, 1), (async () => 2)(), Promise.resolve(CPromise.delay(1, 3))]);
          task.timeout(1);
          for (;;) yield Promise.resolve();
        });
        console.log(await task.catch(error => error.name));
      `);
      expect(await result).to.eql({ code: 0, stdout: 'reported\n[ 1, 2, 3 ]\nTimeoutError\n', stderr: '' });
    });
  }
});
