// Service bindings and Durable Objects, on the real workerd. Their promises and stubs are proxies that answer every name.
import { fileURLToPath } from 'node:url';
import { expect } from '../support/index.js';
import { serveWorker } from '../support/workerd.js';

const ENTRY = fileURLToPath(new URL('worker-rpc.js', import.meta.url));

const BINDINGS = `
  durableObjectNamespaces = [(className = "Counter", uniqueKey = "counter")],
  durableObjectStorage = (inMemory = void),
  bindings = [
    (name = "COUNTER", durableObjectNamespace = "Counter"),
    (name = "SERVICE", service = (name = "main", entrypoint = "Service")),
  ],`;

for (const [tool, date] of Object.entries({ workerd: '2025-06-01', 'workerd-recent': '2026-12-01' })) {
  describe(`RPC on ${tool}, ${date}`, () => {
    let worker;
    before(async () => (worker = await serveWorker(ENTRY, tool, date, [], BINDINGS)));
    after(() => worker.close());

    async function ask(route) {
      const { result, log } = await (await fetch(`${worker.url}/${route}`)).json();
      return [result, log];
    }

    it('waits for a call, a pipelined read and an array of calls, also inside a Durable Object', async () => {
      expect(await ask('waited')).to.eql([[3, 7, [1, [4]], 2], []]);
    });

    it('takes a call wherever it takes work', async () => {
      expect(await ask('asWork')).to.eql([[0, 1, 2, 3, 4, 5, 6, 7, 8, [9]], []]);
    });

    it('passes a stub on as a value', async () => {
      expect(await ask('stubs')).to.eql([[0, 1, 0, 1, 0, 1], []]);
    });

    it('takes a remote method or function where it takes one to call', async () => {
      expect(await ask('methods')).to.eql([
        [3, 4, 5],
        [2, 4],
      ]);
    });

    it('repeats no call that has succeeded, even past its timeout', async () => {
      expect(await ask('repeated')).to.eql([[1, 2, 4, 4], []]);
    });

    it('passes on the error of a call, also from a cancel handler', async () => {
      expect(await ask('failed')).to.eql(['refused', ['onError: refused']]);
    });

    it('calls no remote cancel at a timeout, and releases only when the calls have ended', async () => {
      expect(await ask('timedOut')).to.eql(['TimeoutError', ['released at 1']]);
    });

    it('disposes of a stub that a task uses', async () => {
      expect(await ask('used')).to.eql([[7, true], []]);
    });
  });
}
