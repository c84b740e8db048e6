import ts from 'typescript';
import { CPromise, expect, failure, forEach, log, LONG, wait } from '../../support/index.js';

/** The value of an expression, after TypeScript has compiled it to ES5. */
function compiled(text) {
  const compilerOptions = { target: 'es5', downlevelIteration: true };
  const { outputText } = ts.transpileModule(`var value = ${text};`, { compilerOptions });
  return new Function('CPromise', 'wait', 'log', 'LONG', `${outputText} return value;`)(CPromise, wait, log, LONG);
}

describe('generators that TypeScript has compiled to ES5', () => {
  const two = compiled('function* () { return 1 + (yield* wait(1)); }');

  it('run as tasks, as inputs and when they are called and yielded', async () => {
    const outer = compiled('function* (inner) { return yield inner(); }');
    expect(await CPromise.all([two, CPromise.retry(two), CPromise.promisify(outer)(two)])).to.eql([2, 2, 2]);
  });

  it('are canceled and clean up, and a timeout names them', async () => {
    const slow = compiled(`function* slow() {
      try { yield* CPromise.delay(LONG); } finally { yield* CPromise.shield(CPromise.delay(1)); log.push('cleaned'); }
    }`);
    expect((await failure(CPromise.timeout(slow, 1))).stack).to.include('timeout of 1 ms on slow');
    expect(log).to.eql(['cleaned']);
  });

  it('are plain functions wherever those are not called as tasks', async () => {
    expect(await CPromise.from(compiled('function* (inner) { return yield inner; }')(two))).to.equal(two);
    expect(await CPromise.resolve(two)).to.equal(two);
    expect((await CPromise.resolve().then(two)).next).to.be.a('function');
    expect(() => forEach(two, () => {})).to.throw(TypeError, 'source must be');
    expect(await CPromise.resolve().then(() => CPromise.from(two))).to.equal(2);
  });
});
