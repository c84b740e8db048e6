import { SHAPES } from '../../bench/shapes.js';
import { expect } from '../support/index.js';
import { startNode } from '../support/process.js';

describe('ten times the size runs ten times the code', () => {
  let steps;
  before(
    async () => (steps = JSON.parse((await startNode(['--no-opt', 'spec/package/count-steps.js']).result).stdout)),
  );

  for (const name of Object.keys(SHAPES)) {
    it(name, () => {
      const [small, large] = steps[name];
      expect(large / small).to.be.within(8, 12);
    });
  }
});
