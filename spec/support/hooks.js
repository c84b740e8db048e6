import { CPromise, errors, expect, log, take, warnings } from './index.js';

export const mochaHooks = {
  beforeEach() {
    take(log);
    CPromise.configure({ onError: error => errors.push(error), onWarning: message => warnings.push(message) });
  },
  afterEach() {
    expect([...take(errors), ...take(warnings)], 'reports that the spec did not expect').to.eql([]);
  },
};
