// The Worker of workerd.host.js that has `AsyncLocalStorage` and nothing else of Node.
import { AsyncLocalStorage } from 'node:async_hooks';
import { CPromise } from 'cpromise';

const storage = new AsyncLocalStorage();
const warnings = [];
CPromise.configure({ onWarning: message => warnings.push(message) });

function* readStore() {
  yield CPromise.resolve().then();
  return storage.getStore();
}

export default {
  async fetch() {
    globalThis.AsyncLocalStorage = AsyncLocalStorage;
    const stores = await Promise.all(['a', 'b'].map(id => storage.run(id, () => CPromise.from(readStore))));
    return Response.json({ warnings, stores });
  },
};
