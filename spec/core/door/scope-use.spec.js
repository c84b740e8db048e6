import { whenScopeUsed } from '../../../lib/core/lowlevel.ts';
import { Scope } from '../../../lib/core/state/scope.ts';
import { CPromise, expect, log } from '../../support/index.js';

describe('a tool that listens to the use of scopes', () => {
  let members;
  beforeEach(() => (members = Object.getOwnPropertyDescriptors(Scope.prototype)));
  afterEach(() => Object.defineProperties(Scope.prototype, members));

  it('hears of each read of a value, and leaves the value as it is', async () => {
    whenScopeUsed('isCanceled', scope => log.push(scope));
    await CPromise.from(scope => {
      expect([scope.isCanceled, scope.isCanceled]).to.eql([false, false]);
      expect(log).to.have.ordered.members([scope, scope]);
    });
  });

  it('hears of a method when it is called, and not when it is destructured', async () => {
    whenScopeUsed('spawn', scope => log.push(scope));
    await CPromise.from(function* (scope) {
      const { spawn } = scope;
      expect(log).to.eql([]);
      expect(yield spawn(() => 'spawned')).to.equal('spawned');
      expect(log).to.have.ordered.members([scope]);
    });
  });
});
