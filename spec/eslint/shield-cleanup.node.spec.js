import { expect } from '../support/index.js';
import { IMPORTS, lint, samplesOf, suggested } from '../support/lint.js';

const RULE = 'shield-cleanup';

describe(RULE, () => {
  const sample = samplesOf(RULE);

  sample(
    'reports each checkpoint in a finally',
    `
    function* closing() { yield* wait(close()); }
    CPromise.from(function* () {
      try {
        yield* wait(1);
      } catch {
        yield* wait(1);
      } finally {
        yield; // !
        yield close(); // !
        yield* closing(); // !
        yield* CPromise.commit(close); // !
        yield* CPromise.shield(close).catch(log); // !
        yield isOpen ? CPromise.shield(close) : close(); // !
        yield CPromise.delay(1).atomic(false); // !
        if (isOpen) try { yield* wait(close()); } catch {} // !
      }
    });
  `,
  );

  sample(
    'reports each checkpoint in a catch that always throws, if a cancel can come there',
    `
    CPromise.from(function* () {
      try { yield a(); } catch (error) { yield undo(); throw error; } // !
      try { yield a(); } catch (error) { if (isOpen) yield undo(); throw new Error('failed'); } // !
      try { yield a(); } catch (error) { yield undo(); this.throwIfCanceled(); throw error; } // !
      try { yield a(); } catch (error) { yield CPromise.shield(undo); throw error; }
      try { yield a(); } catch (error) { if (isLast) throw error; yield a(); }
      try { yield a(); } catch (error) { log(); this.throwIfCanceled(); yield tell(); throw error; }
      try { yield a(); } catch (error) { if (error.code !== 'X') throw error; yield tell(); throw error; }
      try { yield a(); } catch (error) { if (error instanceof RangeError) yield tell(); throw error; }
      try { yield a(); } catch (error) { if (!this.isCanceled) yield tell(); throw error; }
      try { parse(); } catch (error) { yield tell(); throw error; }
    });
  `,
  );

  sample(
    'is quiet about a shield, however it is written',
    `
    const closeSafely = () => CPromise.shield(close);
    function* closing() { yield* CPromise.shield(close); }
    CPromise.from(function* () {
      try {
      } finally {
        yield CPromise.shield(close);
        yield* wait(CPromise.shield(close));
        yield* CPromise.shield(close).timeout(100).label('close');
        yield CPromise.from(close).atomic();
        yield isOpen ? closeSafely() : CPromise.shield(flush);
        const closed = CPromise.shield(close);
        yield* closed;
        yield* closing();
        yield* CPromise.shield(function* () { yield* wait(close()); });
      }
    });
  `,
  );

  sample(
    'is quiet where no cancel can come, and in other generators',
    `
    function* release() { try {} finally { yield* wait(1); } }
    function* flush() { try {} finally { yield* wait(1); } }
    function* mixed() { try {} finally { yield* wait(1); } } // !
    CPromise.from(function* ({ defer, signal }) {
      defer(release);
      defer(() => flush());
      defer(mixed);
      yield* mixed();
      yield* CPromise.commit(function* () { try {} finally { yield* wait(1); } });
      try {} finally { if (!this.isCanceled) yield* wait(1); }
      if (!signal.aborted) try {} finally { yield* wait(1); } // !
    });
    function* lines() { try {} finally { yield ''; } }
  `,
  );

  const inFinally = code => `${IMPORTS}CPromise.from(function* () { try {} finally { ${code}; } });`;

  for (const [wrong, right] of [
    ['yield* wait(file.close())', 'yield* CPromise.shield(() => file.close())'],
    ['yield* helper()', 'yield* CPromise.shield(() => helper())'],
    ['yield closed', 'yield* CPromise.shield(closed)'],
    ['yield [a(), b()]', 'yield* CPromise.shield(() => CPromise.all([a(), b()]))'],
    ['yield* wait(files.map(close))', 'yield* CPromise.shield(() => CPromise.all(files.map(close)))'],
  ]) {
    it(`suggests a shield for ${wrong}`, () => {
      expect(suggested(RULE, inFinally(wrong))).to.equal(inFinally(right));
    });
  }

  it('does not move a yield into an arrow function', () => {
    const reports = lint(RULE, inFinally('yield close(yield find())'), 'js');
    expect(reports.map(({ suggestions }) => suggestions?.length)).to.eql([undefined, 1]);
  });
});
