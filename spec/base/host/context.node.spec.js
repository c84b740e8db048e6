import { expect } from '../../support/index.js';
import { startScript } from '../../support/process.js';

describe('the async context of a task, in a program of its own,', () => {
  it('lets a test of node:test find the test that it is nested in', async () => {
    const { stdout, code } = await startScript(
      `import { test } from 'node:test';
      import { CPromise, task, wait } from 'cpromise';
      test('outer', task(function* () {
        yield* wait(test('first', () => {}));
        yield* CPromise.delay(1);
        yield* wait(test('second', () => {}));
      }));`,
      ['--test-reporter=tap'],
    ).result;
    expect(stdout.match(/^ *(not )?ok .*/gm)).to.eql(['    ok 1 - first', '    ok 2 - second', 'ok 1 - outer']);
    expect(code).to.equal(0);
  });

  it('is first made after Node has loaded AsyncLocalStorage, which changes the class of its contexts', async () => {
    const spy = `import hooks from 'node:async_hooks';
      const { AsyncLocalStorage, AsyncResource } = hooks;
      Object.defineProperty(hooks, 'AsyncLocalStorage', { get: () => (console.log('loaded'), AsyncLocalStorage) });
      hooks.AsyncResource = class extends AsyncResource { made = console.log('made') };
      await import('cpromise');`;
    expect((await startScript(spy).result).stdout).to.match(/^loaded\nmade\n/);
  });
});

describe('where getBuiltinModule is missing, a task that shares the queue with others', () => {
  /** Runs a program that has no such function, and gives its warnings and the store that each task saw. */
  async function storesSeen(afterLoad = '') {
    const { stdout } = await startScript(`import { AsyncLocalStorage } from 'node:async_hooks';
      import 'data:text/javascript,delete process.getBuiltinModule';
      import { CPromise } from 'cpromise';
      const storage = new AsyncLocalStorage(), seen = [];
      CPromise.configure({ onWarning: message => seen.push(message) });
      ${afterLoad}
      await Promise.all(['a', 'b'].map(id => storage.run(id, () => CPromise.from(function* () {
        yield CPromise.resolve().then();
        seen.push(storage.getStore());
      }))));
      console.log(JSON.stringify(seen));`).result;
    return JSON.parse(stdout);
  }

  it('keeps its store through the global that edge runtimes have', async () => {
    const setGlobal = 'globalThis.AsyncLocalStorage = AsyncLocalStorage;';
    expect(await storesSeen(setGlobal)).to.eql(['a', 'b']);
  });

  it('is warned of without that', async () => {
    const [warning, ...stores] = await storesSeen();
    expect(warning).to.include('globalThis.AsyncLocalStorage');
    expect(stores).to.have.length(2);
  });
});
