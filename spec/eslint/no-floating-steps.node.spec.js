import { expect } from '../support/index.js';
import { fix, IMPORTS, lint, samplesOf, suggested } from '../support/lint.js';

const RULE = 'no-floating-steps';

describe(RULE, () => {
  const sample = samplesOf(RULE);

  sample(
    'reports steps that are dropped',
    `
    function* helper() {
      wait(1); // !
      helper(); // !
      void helper(); // !
      isDue && helper(); // !
      isDue ? helper() : null; // !
      helper(), 1; // !
      for (helper(); ; ) break; // !
      const unused = wait(1); // !
      items.forEach(item => helper(item)); // !
      setTimeout(() => helper()); // !
      other.maybe.steps?.(); // typed
      yield* wait(1);
    }
    const wrapper = () => (isDue ? helper() : wait(1));
    wrapper(); // !
  `,
  );

  sample(
    'reports steps that are taken for their result',
    `
    function* helper() {
      if (wait(1)) return; // !
      while (!helper()); // !
      const name = wait(1) ? 'a' : 'b'; // !
      use(wait(1) ?? 2); // !
      use(helper() === 1); // !
      use(wait(1).length); // !
      use(helper().name); // !
      use(helper()[0]); // !
      use(\`\${wait(1)}\`); // !
      switch (wait(1)) {} // !
      const { id } = helper(); // !
      const [first] = wait([1]); // !
      for (const item of wait([1])); // !
      const isAdmin = wait(1); // !
      if (isAdmin) yield* wait(1);
    }
  `,
  );

  sample(
    'reports steps that are awaited, or returned and not run',
    `
    function* helper() {
      yield* wait(1);
      return helper(); // !
    }
    async function caller() {
      await helper(); // !
      await wait(1); // !
      await Promise.all([helper()]); // !
      await Promise.all(ids.map(id => helper(id))); // !
      const steps = helper(); // !
      await steps;
      return helper(); // !
    }
  `,
  );

  sample(
    'is quiet where they are run or handed on',
    `
    function* helper() {
      yield helper();
      yield* (isDue ? helper() : wait(1));
      yield* wait([helper(), ...ids.map(id => helper(id))]);
      yield* forEach(ids, id => helper(id));
      const steps = isDue ? helper() : undefined;
      if (steps) yield* steps;
      if (other.maybe.steps?.()) use(1);
      const iterator = helper();
      iterator.next();
      use(helper()[Symbol.iterator](), [...helper()], tag\`\${helper()}\`, helper() instanceof Object);
      for (const work of helper()) use(work);
      this.pending = helper();
    }
    export const kept = helper();
    export const wrapper = () => helper();
    await CPromise.from(helper());
  `,
  );

  const inTask = code => `${IMPORTS}function* helper() { yield* wait(0); ${code} }`;
  const elsewhere = code => `${IMPORTS}function* helper() { yield* wait(0); }\n${code}`;

  for (const [place, wrong, right] of [
    [inTask, 'wait(1);', 'yield* wait(1);'],
    [inTask, 'if (wait(1)) a();', 'if (yield* wait(1)) a();'],
    [inTask, 'if (!wait(1) || helper()) a();', 'if (!(yield* wait(1)) || (yield* helper())) a();'],
    [inTask, 'a()\nwait(1).save()', 'a()\n;(yield* wait(1)).save()'],
    [inTask, 'if (a) wait(1).save()', 'if (a) (yield* wait(1)).save()'],
    [inTask, 'const ok = wait(1); if (ok) a();', 'const ok = yield* wait(1); if (ok) a();'],
    [inTask, 'return wait(1);', 'return yield* wait(1);'],
    [inTask, 'other.maybe.steps?.();', 'yield* wait(other.maybe.steps?.());'],
    [elsewhere, 'await helper();', 'await CPromise.from(helper());'],
    [elsewhere, 'await wait(a());', 'await CPromise.from(a());'],
    [elsewhere, 'await Promise.all([helper()]);', 'await Promise.all([CPromise.from(helper())]);'],
    [elsewhere, 'void helper();', 'void CPromise.from(helper());'],
    [elsewhere, 'async () => { helper(); };', 'async () => { await CPromise.from(helper()); };'],
  ]) {
    it(`fixes ${JSON.stringify(wrong)}`, () => {
      expect(fix(RULE, place(wrong), 'typed')).to.deep.include({ output: place(right), messages: [] });
    });
  }

  const JOBS = 'function* jobs() { yield CPromise.delay(1); }';
  for (const [place, wrong, right] of [
    [inTask, 'void helper();', 'yield* helper();'],
    [inTask, 'return helper();', 'return yield* helper();'],
    [inTask, 'helper?.().id;', '(yield* helper?.()).id;'],
    [elsewhere, 'function* numbers() { wait(1); }', undefined],
    [elsewhere, `${JOBS} async () => jobs();`, `${JOBS} async () => await CPromise.from(jobs());`],
    [elsewhere, `${JOBS} await jobs();`, `${JOBS} await CPromise.from(jobs());`],
  ]) {
    it(`only suggests a repair of ${JSON.stringify(wrong)}`, () => {
      expect(fix(RULE, place(wrong), 'js').output).to.equal(place(wrong));
      expect(suggested(RULE, place(wrong))).to.equal(place(right ?? wrong.replace('wait', 'yield* wait')));
    });
  }

  sample(
    'is quiet about a generator of work that is returned for a pool',
    `
    ${JOBS}
    async function plan() { return jobs(); }
    CPromise.all(await plan(), { concurrency: 1 });
  `,
  );

  it('has no fix where nothing can wait', () => {
    for (const code of [
      'function plain() { helper(); }',
      'function* numbers() { yield 1; helper(); }',
      'task(function* (id = helper().id) {});',
      'async (id = helper().id) => {};',
      'async () => class { id = helper().id; };',
      'task(function* () { class A { static { helper(); } } });',
    ])
      expect(lint(RULE, elsewhere(code), 'js').map(({ fix, suggestions }) => fix ?? suggestions)).to.eql([undefined]);
  });
});
