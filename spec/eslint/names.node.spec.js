import { samplesOf } from '../support/lint.js';

describe('the lint rules, about what is ours,', () => {
  const sample = samplesOf('no-floating-steps');

  sample(
    'follow aliases, namespaces and the default',
    `
    import Task, * as all from 'cpromise';
    import { wait as until, CPromise } from 'cpromise';
    const { wait: again } = all, onceMore = until;
    until(1); // !
    all.wait(1); // !
    all['wait'](1); // !
    again(1); // !
    onceMore(1); // !
    function* a() {}
    function* b() {}
    function* c() {}
    const { from } = CPromise;
    [Task.from(a), all.CPromise.from(b), from(c)];
    a(); // !
    b(); // !
    c(); // !
  `,
  );

  sample(
    'follow require and import()',
    `
    const whole = require('cpromise'), { wait } = require('cpromise');
    const loaded = await import('cpromise');
    whole.wait(1); // !
    wait(1); // !
    loaded.wait(1); // !
    require(name).wait(1);
  `,
  );

  sample(
    "follow TypeScript's form of require",
    `
    import whole = require('cpromise');
    whole.wait(1); // !
  `,
  );

  sample(
    'see through another file with types',
    `
    import { Task, waitFor, limit } from './other.js';
    waitFor(1); // typed
    function* a() {}
    function* b() {}
    [Task.from(a), limit(b)];
    a(); // typed
    b(); // typed
  `,
  );

  sample(
    'leave alone a wait that is not ours',
    `
    import { wait } from 'elsewhere';
    import * as all from 'cpromise';
    import { wait as ours } from 'cpromise';
    wait(1);
    page.wait(1);
    const shadowing = (ours, all) => { ours(1); all.wait(1); };
    let replaced = isReal ? ours : console.log;
    replaced = console.log;
    replaced(1);
  `,
  );

  sample(
    'come to an end in names that stand for each other',
    `
    var a = b, b = a;
    const ping = () => pong(), pong = () => ping();
    function* tick() { yield* tock(); }
    function* tock() { yield* tick(); }
    a(); ping(); tick();
  `,
  );
});

describe('the lint rules take for a task', () => {
  const sample = samplesOf('no-floating-steps');
  const imports = `import * as cp from 'cpromise'; import * as node from 'cpromise/node'; import * as react from 'cpromise/react'; import { cancelAtEveryStep } from 'cpromise/testing'; const { CPromise } = cp;`;

  for (const use of [
    ...'from run try resolve shield commit detach timeout retry promisify'
      .split(' ')
      .map(name => `CPromise.${name}(work)`),
    ...'task shared exclusive lazy poll produce'.split(' ').map(name => `cp.${name}(work)`),
    ...'all allSettled race any'.split(' ').map(name => `CPromise.${name}([1, work])`),
    'cp.someFirst([work()])',
    'CPromise.from(work())',
    'CPromise.from(() => work(1))',
    'CPromise.all([1].map(work))',
    'CPromise.all([1].map(id => work(id)))',
    'CPromise.all([1], { mapper: work })',
    'CPromise.delay(1).then(work)',
    'cp.forEach([1], work)',
    'cp.mapEach([1], work)',
    'cp.limiter()(work)',
    'cp.taskGroup().spawn(work)',
    'cp.currentScope().spawn(work)',
    'CPromise.current().defer(work)',
    'CPromise.from(({ use }) => use(1, work))',
    'CPromise.from(function () { this.spawn(work); })',
    'CPromise.run(scope => scope.spawn(work), { args: [], scopeArg: true })',
    'CPromise.from(function* () { yield* work(); })',
    'CPromise.from(function* () { yield work; })',
    'node.main(work)',
    'node.forRequest(response, work)',
    'cp.taskStore(work)',
    'react.useTask(work)',
    'react.useTaskEffect(work)',
    'cancelAtEveryStep(work, check)',
  ])
    sample(`the work in ${use}`, `${imports}\nfunction* work() {}\n${use};\nwork(); // !`);

  for (const use of [
    'CPromise.all(work)',
    'CPromise.all(work())',
    'cp.forEach(work, console.log)',
    'CPromise.delay(1, work)',
    'Promise.resolve().then(work)',
    'run(work, { mapper: work })',
    'CPromise.run(scope => scope.spawn(work), { args: [pool] })',
    'CPromise.run(function () { this.spawn(work); }, { context: pool })',
    'cp.task(function () { this.spawn(work); })',
  ])
    sample(`nothing in ${use}`, `${imports}\nfunction* work() {}\n${use};\nwork();`);

  sample(
    'a generator that yields something of ours',
    `
    import { CPromise, task, wait } from 'cpromise';
    import fetching, { cpFetch } from 'cpromise/fetch';
    import * as other from './other.js';
    const load = task(() => 1);
    function* a() { yield* wait(1); }
    function* b() { yield CPromise.delay(1).timeout(2).then(String); }
    function* c() { yield load(); }
    function* d() { yield* a(); }
    function* e() { yield fetching('/'); }
    function* f() { yield cpFetch('/'); }
    function* g() { yield new CPromise(() => {}); }
    function* h() { yield other.owned(); }
    function* i() { yield* other.inferred(); }
    a(); // !
    b(); // !
    c(); // !
    d(); // !
    e(); // !
    f(); // !
    g(); // !
    h(); // typed
    i(); // typed
  `,
  );

  sample(
    'what returns Steps, or a scope is given',
    `
    import type { Steps, TaskScope } from 'cpromise';
    import type * as all from 'cpromise';
    function* a(): Steps<void> {}
    const b = (): all.Steps => make();
    function* c() {}
    function* d() {}
    function withScope({ spawn }: TaskScope) { spawn(c); }
    function asThis(this: TaskScope) { this.spawn(d); }
    a(); // !
    b(); // !
    c(); // !
    d(); // !
  `,
  );

  sample(
    'a method',
    `
    class Users {
      *save() { yield* wait(1); }
      *#hide() { yield* wait(1); }
      static *create() { yield* wait(1); }
      get later() { return wait(1); }
      run = task(function* () {
        this.save(); // !
        this.#hide(); // !
        Users.create(); // !
      });
    }
    const api = { *load() { yield* wait(1); } };
    api.load(); // !
    new Users().save(); // !
  `,
  );

  sample(
    'a generator of another file, with types',
    `
    other.declared(); // typed
    other.inferred(); // typed
    other.delegating(); // typed
    other.numbers();
  `,
  );

  sample(
    'no other generator, nor one that yields the inputs of a pool',
    `
    function* numbers() { yield 1; yield fetch('/'); const inside = () => wait(1); }
    async function* rows() { yield CPromise.delay(1); }
    function* jobs() { yield CPromise.delay(1); }
    CPromise.all(jobs(), { concurrency: 2 });
    numbers(); rows(); jobs();
  `,
  );
});
