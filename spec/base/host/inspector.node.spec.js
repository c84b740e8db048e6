import { fileURLToPath } from 'node:url';
import { runInThisContext } from 'node:vm';
import { parseFrame, withFrameLimit } from '../../../lib/base/stacks/frames.ts';
import { withInspector } from '../../../lib/base/host/inspector.ts';
import { expect } from '../../support/index.js';

const withoutColumn = place => place.replace(/:\d+$/, '');

function placeOfCaller() {
  const { place } = parseFrame(new Error().stack.split('\n')[2]);
  return place.startsWith('file:') ? fileURLToPath(place) : place;
}

describe("Node's inspector", () => {
  it('finds the living objects of a class, and leaves no global behind', () => {
    class Order {}
    const orders = [new Order(), new Order()];
    const globals = Reflect.ownKeys(globalThis);
    expect(withInspector(inspector => inspector.instancesOf(Order.prototype))).to.have.members(orders);
    expect(Reflect.ownKeys(globalThis)).to.eql(globals);
  });

  it('gives the name of a generator, and the file and line of each yield', () => {
    function* charge() {
      yield placeOfCaller();
      yield placeOfCaller();
    }
    const steps = charge();
    const expected = [];
    const found = withInspector(inspector =>
      Array.from({ length: 2 }, () => {
        expected.push(['charge', withoutColumn(steps.next().value)]);
        const { name, location } = inspector.suspensionOf(steps);
        return [name, withoutColumn(inspector.placeOf(location))];
      }),
    );
    expect(found).to.eql(expected).and.have.length(2);
  });

  it('gives the place even if the program has turned stacks off', () => {
    const steps = runInThisContext('(function* () {\n  yield;\n})()', { filename: 'job.js' });
    steps.next();
    const find = () => withInspector(inspector => inspector.placeOf(inspector.suspensionOf(steps).location));
    expect([find(), withFrameLimit(0, find)]).to.eql(['job.js:2:3', 'job.js:2:3']);
  });

  it('has no answer for what is no generator', () => {
    expect(withInspector(inspector => [inspector.suspensionOf({})])).to.eql([undefined]);
  });

  it('gives nothing if a question fails', () => {
    expect(withInspector(inspector => [inspector.instancesOf(1)])).to.equal(undefined);
  });
});
