import { expect } from '../support/index.js';
import { fix, IMPORTS, lint, samplesOf, typeErrorsOf } from '../support/lint.js';

const RULE = 'typed-yield';

describe(RULE, () => {
  const sample = samplesOf(RULE, ['typed', 'untyped']);

  sample(
    'reports a plain yield whose result is used',
    `
    CPromise.from(function* () {
      const id = yield load(); // !
      use((yield load()) as number); // !
      if (yield load()) return; // !
      return yield load(); // !
    });
  `,
  );

  sample(
    'is quiet where the result is not used, and in other generators',
    `
    CPromise.from(function* () {
      yield load();
      isDue && (yield load());
      const nothing = yield;
      return yield* wait(load());
    });
    function* asking() {
      return yield 'name';
    }
  `,
  );

  const inTask = code => `${IMPORTS}export const job = CPromise.from(function* () { return ${code}; });`;

  it('is quiet in JavaScript', () => {
    expect(lint(RULE, inTask('yield 1'), 'js')).to.eql([]);
    expect(lint(RULE, inTask('yield 1'), 'untyped')).to.have.length(1);
  });

  it('goes by the language of a component', () => {
    // The tag is all that the rule reads of the markup.
    const counts = ['<script setup>', '<script setup lang="ts">'].map(
      tag => lint(RULE, `// ${tag}\n${inTask('yield 1')}`, 'vue').length,
    );
    expect(counts).to.eql([0, 1]);
  });

  for (const [wrong, right, untyped = right] of [
    ['yield other.native()', 'yield* wait(other.native())'],
    ['yield CPromise.delay(1)', 'yield* CPromise.delay(1)'],
    ['yield other.owned()', 'yield* other.owned()', 'yield* wait(other.owned())'],
    ['yield wait(1)', 'yield* wait(1)'],
    ['yield other.declared()', 'yield* wait(other.declared())'],
    ['yield[1, yield (0 as number, 2) as number]', 'yield* wait([1, yield* wait((0 as number, 2) as number)])'],
  ]) {
    it(`fixes ${wrong}`, () => {
      expect(fix(RULE, inTask(wrong), 'typed').output).to.equal(inTask(right));
      expect(fix(RULE, inTask(wrong), 'untyped').output).to.equal(inTask(untyped));
    });
  }

  it('does not delegate to a CPromise that is typed as a Promise', () => {
    const code = `${inTask('yield load()')}\nconst load = (): Promise<void> => CPromise.delay(1);`;
    for (const mode of ['typed', 'untyped']) {
      const { output } = fix(RULE, code, mode);
      expect(output).to.include('yield* wait(load())');
      expect(typeErrorsOf(output)).to.eql([]);
    }
  });
});
