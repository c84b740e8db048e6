import { appendFrames, escapeControls, hasAtFrames, parseFrame, quoteName } from '../../lib/base/frames.ts';
import { expect } from '../support/index.js';

describe('the text of a frame', () => {
  it('is parsed into its name and its place', () => {
    const frames = {
      '    at charge (/app/pay.js:7:3)': { name: 'charge', place: '/app/pay.js:7:3' },
      '    at async Order.charge (/my app (old)/pay.js:7:3)': {
        name: 'Order.charge',
        place: '/my app (old)/pay.js:7:3',
      },
      '    at /app/pay.js:7:3': { name: undefined, place: '/app/pay.js:7:3' },
      'at async /app/pay.js:7:3': { name: undefined, place: '/app/pay.js:7:3' },
      '    at /app (old)/pay.js:7:3': { name: undefined, place: '/app (old)/pay.js:7:3' },
      'Error: it failed at noon': undefined,
      'charge@/app/pay.js:7:3': undefined,
    };
    for (const [frame, parts] of Object.entries(frames)) expect(parseFrame(frame), frame).to.eql(parts);
  });

  it('has no control character', () => {
    expect(escapeControls('a\nb\tc\x1b[0m\u2028é')).to.equal('a\\x0ab\\x09c\\x1b[0m\\x2028é');
  });

  it('has a name in quotes unless that is one word, with no parenthesis and at most 100 characters', () => {
    const names = ['$charge_1', 'two words', '-word', 'word-', 'f(/etc/passwd:1:1)', 'x'.repeat(101)];
    expect(names.map(quoteName)).to.eql([
      '$charge_1',
      '"two words"',
      '"-word"',
      '"word-"',
      '"f[/etc/passwd:1:1]"',
      'x'.repeat(100),
    ]);
  });
});

describe('frames that are added to a stack', () => {
  const linesOf = ({ stack }) => stack.trim().split('\n');

  it('get a line each, and take the place of those added before, wherever these now stand', () => {
    const error = { stack: 'own' };
    const earlier = appendFrames(error, ['a', 'b']);
    expect(linesOf(error)).to.eql(['own', 'a', 'b']);
    error.stack += hasAtFrames() ? '\nother' : 'other\n';
    appendFrames(error, ['c'], earlier);
    expect(error.stack.replaceAll('\n', '')).to.equal('ownotherc');
  });

  it('leave a stack whole that has been replaced since', () => {
    const error = { stack: 'own' };
    const earlier = appendFrames(error, ['a']);
    error.stack = 'rewritten';
    appendFrames(error, ['b'], earlier);
    expect(linesOf(error)).to.eql(['rewritten', 'b']);
  });

  it('leave an error alone whose stack is no text, is frozen or cannot be read', () => {
    const sites = ['site'];
    const [listed, frozen] = [{ stack: sites }, Object.freeze(new Error('frozen'))];
    const unreadable = Object.defineProperty({}, 'stack', { get: () => expect.fail('unreadable') });
    const { stack } = frozen;
    for (const error of [listed, frozen, unreadable]) expect(appendFrames(error, ['a'], 'earlier')).to.equal('earlier');
    expect([listed.stack, frozen.stack]).to.eql([sites, stack]);
  });
});
