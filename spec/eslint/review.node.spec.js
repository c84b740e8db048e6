import { expect } from '../support/index.js';
import { IMPORTS, lint, samplesOf } from '../support/lint.js';

describe('no-swallowed-cancel', () => {
  const sample = samplesOf('no-swallowed-cancel');

  sample(
    'reports a catch that acts on a cancel',
    `
    CPromise.from(function* () {
      try { yield a(); } catch {} // !
      try { yield a(); } catch (error) { if (failures++ > 3) throw error; } // !
      try { yield a(); } catch (error) { throw new Error('failed', { cause: error }); } // !
      try { yield a(); } catch (error) { if (!isOutage(error)) throw error; open(); } // !
      try { yield a(); } catch (error) { if (error instanceof Error) log(error); else throw error; } // !
      try { yield a(); } catch (error) { log(error); this.throwIfCanceled(); } // !
      yield a().catch(log); // !
      yield a().then(log, () => failures++); // !
    });
    CPromise.from(async () => { try { await a(); } catch {} }); // !
    async () => { try { await CPromise.delay(1); } catch {} }; // !
    () => CPromise.delay(1).then(log).catch(log); // !
  `,
  );

  sample(
    'is quiet about one that lets a cancel pass, or gets none',
    `
    CPromise.from(function* ({ signal, defer }) {
      try { yield a(); } catch { this.throwIfCanceled(); log(); }
      try { yield a(); } catch (error) { CPromise.CanceledError.rethrow(error); log(); }
      try { yield a(); } catch { if (!signal.aborted) log(); }
      try { yield a(); } catch (error) { if (error.code !== 'ENOENT') throw error; create(); }
      try { yield a(); } catch (error) { if (!(error instanceof RangeError) || isLast) throw error; }
      try { yield a(); } catch (error) { if (error?.status === 404 && isNew) return; throw error; }
      try { JSON.parse(text); } catch {}
      try { yield a(); } catch (error) { yield CPromise.shield(undo); throw error; }
      yield a().catch(error => { undo(); throw error; });
      yield a().catch(() => null);
      try { yield CPromise.shield(a); } catch {}
      yield CPromise.delay(1).catch(log, RangeError);
      yield a().catch(error => { if (CPromise.isCanceledError(error)) throw error; });
      defer(function* () { try { yield a(); } catch {} });
    });
    async () => { try { await a(); } catch {} a().catch(log); };
    function* numbers() { try { yield 1; } catch {} }
    () => CPromise.delay(1).catch(() => {});
    () => CPromise.delay(1).canceled().catch(log);
    () => CPromise.delay(1).timeout(5).catch(log);
    CPromise.delay(1).catch(log);
    try { await CPromise.delay(1); } catch {}
  `,
  );
});

describe('no-floating-task', () => {
  const sample = samplesOf('no-floating-task');

  sample(
    'reports work that nothing waits for',
    `
    const load = task(() => 1);
    class Queue {
      next() { return CPromise.from(load); }
      add() {
        this.next(); // !
        void load(); // !
        isIdle && load().catch(log); // !
        new CPromise(run); // !
        other.native(); // typed
      }
      #again() {
        this.next(); // !
      }
      *run() {
        try { yield load(); } finally { this.#again(); }
      }
      drain() {
        return CPromise.run(function* () { this.next(); }, { context: this }); // !
      }
    }
  `,
  );

  sample(
    'is quiet about work that is waited for, has a chosen owner, or is native',
    `
    const load = task(() => 1);
    load();
    CPromise.from(function* ({ spawn }) {
      const running = load();
      running.timeout(100);
      load().cancelAndWait();
      spawn(load);
      CPromise.detach(load).catch(log);
      CPromise.detach(() => { load(); });
      load().atomic('detached');
      fetch('/');
      other.stillAsync();
      yield load();
      return load();
    });
  `,
  );
});

describe('the rules that ask for a decision', () => {
  for (const rule of ['no-swallowed-cancel', 'no-floating-task']) {
    it(`have no fix in ${rule}, since a person has to decide`, () => {
      const [report] = lint(rule, `${IMPORTS}() => { CPromise.delay(1).catch(log); };`, 'js');
      expect(report)
        .to.include({ ruleId: `cpromise/${rule}` })
        .and.not.have.any.keys('fix', 'suggestions');
    });
  }
});
