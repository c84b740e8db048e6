import { expect } from '../support/index.js';
import { dedent, samplesOf, suggested, typeErrorsOf } from '../support/lint.js';

const RULE = 'no-scope-this';

describe(RULE, () => {
  const sample = samplesOf(RULE);

  sample(
    'reports this as the scope',
    `
    CPromise.promisify(function* () {
      use(this.signal); // !
      this.defer(close); // !
      const { spawn } = this; // !
      const scope = this; // !
      items.forEach(() => this.progress(1)); // !
      scope.timeout(1);
      help(this); // typed
    });
    async function named() { this.onCancel(stop); } // !
    CPromise.promisify(named);
    class Users {
      load = CPromise.promisify(function* () {
        use(this.latency, this.timeout);
        use(this.signal); // !
      });
    }
  `,
  );

  sample(
    'is quiet where this is an object, or is sure to be the scope',
    `
    class Job {
      signal = null;
      constructor() { this.isCanceled = false; }
      cancel() {}
      run = CPromise.promisify(function* () { use(this.signal, this.isCanceled, this.cancel()); });
    }
    class Child extends Job {
      again = CPromise.promisify(function* () { use(this.signal); }); // typed
    }
    function Old() { this.outcome = 1; }
    Old.prototype.run = CPromise.promisify(function* () { use(this.outcome); });
    CPromise.promisify(function* () {
      yield function* () { use(this.signal); };
    });
    CPromise.from(function* () { use(this.signal); });
  `,
  );

  sample(
    'goes by the type that is declared for this',
    `
    import { CPromise, type TaskScope } from 'cpromise';
    CPromise.promisify(function* (this: Job) { use(this.signal); });
    CPromise.promisify(function* (this: TaskScope) { help(this); }); // !
  `,
  );

  it('suggests task, and reads the scope once', () => {
    const output = suggested(
      RULE,
      dedent(`
      import { CPromise, type TaskScope } from 'cpromise';
      export const load = CPromise.promisify(function* (this: TaskScope, scope: number) {
        this.defer(() => this.label(String(scope)));
      });
    `),
    );
    expect(output).to.equal(
      dedent(`
      import { CPromise, type TaskScope, currentScope, task } from 'cpromise';
      export const load = task(function* (scope: number) {
        const scope2 = currentScope();
        scope2.defer(() => scope2.label(String(scope)));
      });
    `),
    );
    expect(typeErrorsOf(output)).to.eql([]);
  });

  it('keeps promisify for a function with a callback', () => {
    const code = `import * as cp from 'cpromise'; cp.CPromise.promisify(function (done) { this.onCancel(done); });`;
    expect(suggested(RULE, code)).to.match(
      /promisify\(function \(done\) \{\s+const scope = cp.currentScope\(\); scope.onCancel/,
    );
  });
});
