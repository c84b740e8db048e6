import { escapeControls, parseFrame, quoteName } from '../../../lib/base/stacks/frames.ts';
import { expect } from '../../support/index.js';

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
