import { samplesOf } from '../support/lint.js';

describe('grace-for-resource', () => {
  const sample = samplesOf('grace-for-resource');

  sample(
    'reports a wait for a native promise, and for nothing that a cancel reaches',
    `
    const { native, owned, stoppable } = other;
    const converted = (): Promise<void> => CPromise.delay(1);
    task(function* () {
      try {
        yield* wait(native()); // typed
        yield native(); // typed
        yield* wait(Promise.resolve(native())); // typed
        yield* CPromise.all([owned(), native()]); // typed
        yield* currentScope().use(native, native);
        yield* wait([owned(), converted(), stoppable(), 1]);
        yield* wait(Promise.resolve(1));
        yield* CPromise.all([native()], { grace: 100 });
        yield* CPromise.shield(native);
        yield;
      } finally {
        close();
      }
    });
  `,
  );

  sample(
    'is quiet after a use, whose release waits by itself',
    `
    task(function* () {
      yield* currentScope().use(other.native, other.native);
      yield* wait(other.native());
    });
    CPromise.from(async ({ use }) => {
      await use(other.native, other.native);
      await other.native();
    });
  `,
  );

  sample(
    'reports one in a try block that has a finally',
    `
    CPromise.from(function* () {
      try {
        yield* wait(other.native()); // typed
      } catch {
        yield* wait(other.native());
      } finally {
        close();
      }
      try { yield* wait(other.native()); } catch {}
    });
    CPromise.from(async () => { try { await other.native(); } finally { close(); } });
    function* numbers() { try { yield other.native(); } finally { close(); } }
  `,
  );

  const holding = 'function* () { try { yield* wait(other.native()); } finally { close(); } }';

  sample(
    'is quiet with a grace on the task, or on one around it',
    `
    import { CPromise, forEach, limiter, task, taskGroup, wait, type Options } from 'cpromise';
    import { forRequest, main } from 'cpromise/node';
    import * as other from './other.js';
    declare const unseen: Options, limits: { timeout: number };
    const patient = { grace: 100 }, limit = limiter(patient), group = taskGroup(patient);
    CPromise.from(${holding}, { grace: 0 });
    CPromise.timeout(${holding}, 1000, patient);
    CPromise.race([${holding}], patient);
    CPromise.retry(${holding}, patient);
    CPromise.from(${holding}, unseen);
    CPromise.from(${holding}, { ...unseen });
    forEach([1], ${holding}, patient);
    forRequest(response, ${holding}, patient);
    limit(${holding});
    group.spawn(${holding});
    main(function* () { yield* CPromise.from(${holding}); }, patient);
    CPromise.shield(${holding});
    CPromise.from(${holding}, { timeout: 100 }); // typed
    CPromise.from(${holding}, limits); // typed
    CPromise.timeout(${holding}, delay); // typed
    forEach(items, ${holding}); // typed
    limiter({ concurrency: 1 })(${holding}); // typed
  `,
  );

  sample(
    'is quiet about a helper whose callers all have a grace',
    `
    const helper = ${holding};
    const save = task(${holding});
    const mixed = ${holding}; // typed
    CPromise.from(function* () { yield* helper(); yield* save(); yield* mixed(); }, { grace: 100 });
    CPromise.from(mixed);
  `,
  );

  sample(
    'does not judge a function that other files can call by its callers in this one',
    `
    export const exported = ${holding}; // typed
    export function* declared() { try { yield* wait(other.native()); } finally { close(); } } // typed
    class Bulkhead {
      run = task(${holding}); // typed
      #hidden = task(${holding});
      private kept = task(${holding});
      next = task(function* () { yield [this.run(), this.#hidden(), this.kept(), exported(), declared()]; }, { grace: 100 });
    }
  `,
  );
});
