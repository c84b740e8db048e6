// The recipes for a graceful shutdown, each on its real framework and in the debug mode.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Agent, get } from 'node:http';
import { connect } from 'node:net';
import { join } from 'node:path';
import { saveFiles, SERVERS } from '../support/docs.js';
import { expect, failure, sleep } from '../support/index.js';
import { DEBUG, IN_ROOT, startNode } from '../support/process.js';
import { until } from '../support/server.js';

const LARGE = 30_000_000;

/** In place of the recipe's app.js. The id of a report says how it behaves. */
const appWith = grace => `
  import { setTimeout as sleep } from 'node:timers/promises';
  import { CPromise, currentScope, once, task, wait } from 'cpromise';

  export { statusOf } from './recipe-app.js';
  CPromise.configure({ grace: ${grace} });
  export const connect = () => ({ end: () => console.log('database closed') });
  async function query(signal) {
    try {
      await sleep(60_000, undefined, { signal });
    } finally {
      await sleep(50);
      console.log('query ended');
    }
  }
  export const loadReport = task(function* (db, id) {
    const { use, signal } = currentScope();
    const released = id === 'held' || id === 'large' ? once(process, 'SIGUSR2') : undefined;
    console.log(id + ' began');
    yield* use(id, () => console.log(id + ' cleaned up'));
    if (id === 'stuck') yield* wait(query(signal));
    if (released) yield* released;
    if (id.startsWith('busy')) yield* CPromise.delay(id.slice(4) % 20);
    if (id === 'late') yield* CPromise.delay(60_000).timeout(1);
    if (id === 'broken') throw new Error('the report is broken');
    return id.startsWith('large') ? { id: 'x'.repeat(${LARGE}) } : { id };
  });`;

describe('the recipe for a graceful shutdown', () => {
  it('is there for each framework', () => {
    expect(SERVERS).to.eql(['express-server.js', 'fastify-server.js', 'hono-server.js']);
  });

  for (const file of SERVERS) {
    describe(file, () => {
      let files, server, url;
      beforeEach(() => (files = saveFiles()));
      afterEach(() => (server.child.kill('SIGKILL'), files.remove()));

      const printed = text => until(() => server.output.stdout.includes(text));
      const ask = (id, options) => fetch(`${url}/reports/${id}`, options);
      const refusesConnections = () =>
        until(() => {
          const socket = connect(new URL(url).port, '127.0.0.1');
          return once(socket, 'connect').then(
            () => !socket.destroy(),
            ({ code }) => code === 'ECONNREFUSED',
          );
        });

      async function start({ grace = 40_000, app = appWith(grace) } = {}) {
        files.save('recipe-app.js', readFileSync(join(files.folder, 'app.js'), 'utf8'));
        if (app) files.save('app.js', app);
        server = startNode([...DEBUG, file], { cwd: files.folder, env: { ...IN_ROOT.env, PORT: '0' } });
        await printed('\n');
        url = server.output.stdout.trim();
      }

      /** Lets the handler answer only when the shutdown has begun, and new connections are refused. */
      async function askAcrossShutdown(id) {
        const response = ask(id);
        await printed(`${id} began`);
        server.child.kill();
        await refusesConnections();
        server.child.kill('SIGUSR2');
        return response;
      }

      async function linesAtExit() {
        const { code, stdout, stderr } = await server.result;
        expect([code, stderr]).to.eql([143, '']);
        return stdout.split('\n').slice(1, -1);
      }

      it('runs as it is written', async () => {
        await start({ app: null });
        expect(await (await ask(7)).json()).to.eql({ id: '7', rows: 42 });
        server.child.kill();
        expect(await linesAtExit()).to.eql(['database closed']);
      });

      it('answers a timeout with 504, a failure with 500, and a bad path as the framework does', async () => {
        await start();
        const responses = await Promise.all([ask('late'), ask('broken'), fetch(`${url}/nothing`)]);
        expect(responses.map(({ status }) => status)).to.eql([504, 500, 404]);
        await until(() => server.output.stderr.includes('the report is broken'));
      });

      it('cancels the handler of a client that leaves, and lets its query end first', async () => {
        await start();
        const client = new AbortController();
        const leaving = failure(ask('stuck', { signal: client.signal }));
        await printed('stuck began');
        client.abort();
        await Promise.all([leaving, printed('stuck cleaned up')]);
        server.child.kill();
        expect(await linesAtExit()).to.eql(['stuck began', 'query ended', 'stuck cleaned up', 'database closed']);
      });

      it('refuses new connections, and answers a request in flight before it closes the database', async () => {
        await start();
        const response = await askAcrossShutdown('held');
        expect([await response.json(), response.headers.get('connection')]).to.eql([{ id: 'held' }, 'close']);
        expect(await linesAtExit()).to.eql(['held began', 'held cleaned up', 'database closed']);
      });

      it('sends the last byte to a slow client', async () => {
        await start();
        const response = await askAcrossShutdown('large');
        await sleep(200);
        expect(server.output.stdout).not.to.include('database closed');
        expect((await response.json()).id.length).to.equal(LARGE);
        expect(await linesAtExit()).to.eql(['large began', 'large cleaned up', 'database closed']);
      });

      it('sends the last byte of a response that had been ended before the signal', async () => {
        await start();
        const response = await ask('large-at-once');
        server.child.kill();
        await sleep(200);
        expect((await response.json()).id.length).to.equal(LARGE);
        expect((await linesAtExit()).at(-1)).to.equal('database closed');
      });

      it('answers all that it has begun for busy keep-alive clients, and does not wait for them to leave', async () => {
        await start();
        const agent = new Agent({ keepAlive: true });
        const answered = [];
        let count = 0;
        async function client() {
          for (;;) {
            const asked = once(get(`${url}/reports/busy${count++}`, { agent }), 'response');
            const [response] = await asked.catch(error => [error]);
            if (response.code === 'ECONNREFUSED') return;
            if (response.statusCode === 200) answered.push(JSON.parse((await response.toArray()).join('')).id);
            else response.resume?.();
          }
        }
        const clients = Promise.all(Array.from({ length: 20 }, client));
        await until(() => answered.length > 200);
        server.child.kill();
        const [lines] = await Promise.all([linesAtExit(), clients]);
        const begun = lines.flatMap(line => /(.*) began/.exec(line)?.[1] ?? []);
        expect([answered.sort(), lines.at(-1)]).to.eql([begun.sort(), 'database closed']);
      });

      it('cancels a request that outlasts the grace, and waits for its cleanup', async () => {
        await start({ grace: 1000 });
        const stuck = ask('stuck');
        await printed('stuck began');
        server.child.kill();
        expect(await linesAtExit()).to.eql(['stuck began', 'query ended', 'stuck cleaned up', 'database closed']);
        expect((await stuck).status).to.equal(503);
      });
    });
  }
});
