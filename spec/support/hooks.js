import { stragglerWaits } from '../../lib/core/lowlevel.ts';
import { CPromise, errors, expect, log, take, warnings } from './index.js';

const countOpenWaits = () => stragglerWaits.begun - stragglerWaits.ended;
let openWaits;

export const mochaHooks = {
  beforeEach() {
    take(log);
    openWaits = countOpenWaits();
    CPromise.configure({ onError: error => errors.push(error), onWarning: message => warnings.push(message) });
  },
  afterEach() {
    expect([...take(errors), ...take(warnings)], 'reports that the spec did not expect').to.eql([]);
    // Its warning would come in some later spec.
    expect(countOpenWaits(), 'waits for a straggler').to.be.at.most(openWaits);
  },
};
