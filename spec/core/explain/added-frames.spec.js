import { writeWhenRead } from '../../../lib/core/explain/added-frames.ts';
import { hasAtFrames } from '../../../lib/base/stacks/frames.ts';
import { expect, sinon } from '../../support/index.js';

describe('frames that are added to a stack', () => {
  const linesOf = ({ stack }) => stack.trim().split('\n');
  let added;
  beforeEach(() => (added = { text: '' }));

  function add(error, ...frames) {
    added.list = sinon.fake.returns(frames);
    writeWhenRead(error, added);
    return error;
  }

  it('get a line each, and take the place of those added before, wherever these now stand', () => {
    const error = add({ stack: 'own' }, 'a', 'b');
    expect(linesOf(error)).to.eql(['own', 'a', 'b']);
    error.stack += hasAtFrames() ? '\nother' : 'other\n';
    expect(add(error, 'c').stack.replaceAll('\n', '')).to.equal('ownotherc');
  });

  it('are put together at the first read, after which the stack is an ordinary property', () => {
    const error = add(add(new Error('own'), 'a'), 'b');
    expect(added.list.callCount).to.equal(0);
    expect([linesOf(error).at(-1), linesOf(error).includes('a'), added.list.callCount]).to.eql(['b', false, 1]);
    expect(Object.getOwnPropertyDescriptor(error, 'stack')).to.include({ value: error.stack, writable: true });
  });

  it('are there for an error that is frozen before that read', () => {
    const error = Object.freeze(add({ stack: 'own' }, 'a'));
    for (let read = 0; read < 2; read++) expect(linesOf(error)).to.eql(['own', 'a']);
  });

  const replacements = {
    assigned: error => (error.stack = 'rewritten'),
    defined: error => Object.defineProperty(error, 'stack', { value: 'rewritten', writable: true }),
  };
  for (const [how, replace] of Object.entries(replacements)) {
    it(`leave a stack whole that has been ${how} since`, () => {
      const error = add({ stack: 'own' }, 'a');
      replace(error);
      expect([error.stack, linesOf(add(error, 'b'))]).to.eql(['rewritten', ['rewritten', 'b']]);
    });
  }

  it('leave an error alone whose stack is no text, is frozen or cannot be read', () => {
    const sites = ['site'];
    const [listed, frozen] = [{ stack: sites }, Object.freeze(new Error('frozen'))];
    const unreadable = Object.defineProperty({}, 'stack', { get: () => expect.fail('unreadable') });
    const { stack } = frozen;
    for (const error of [listed, frozen, unreadable]) add(error, 'a');
    expect([listed.stack, frozen.stack]).to.eql([sites, stack]);
  });
});
