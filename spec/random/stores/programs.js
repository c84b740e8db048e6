// Programs that use a store from everywhere: from outside, from its subscribers, and from each part of its own runs.
import fc from 'fast-check';
import { ms, node, oneOf } from '../arbitraries.js';

const maybe = arbitrary => fc.option(arbitrary, { nil: undefined, freq: 2 });

const { action } = fc.letrec(tie => ({
  action: fc.oneof(
    { maxDepth: 3, depthSize: 'small' },
    { arbitrary: node('cancel'), weight: 1 },
    { arbitrary: node('reset'), weight: 1 },
    { arbitrary: node('cancel one', { index: fc.nat(9) }), weight: 1 },
    { arbitrary: node('run', { body: tie('body') }), weight: 6 },
  ),
  body: fc.record({
    waitsFor: oneOf('nothing', 'a delay', 'a native promise', 'a child', 'a commit'),
    ms,
    key: oneOf('a', 'a', 'b'),
    fails: oneOf('never', 'never', 'at its end', 'in its cleanup'),
    cleanupMs: maybe(ms),
    hook: maybe(fc.tuple(oneOf('start', 'end', 'onCancel', 'finally', 'defer'), tie('action'))),
  }),
}));

export const programs = fc.record({
  mode: oneOf('restart', 'drop', 'queue', 'keepLatest'),
  hasKeys: fc.boolean(),
  concurrency: fc.integer({ min: 1, max: 3 }),
  options: fc.record({ timeout: maybe(ms), grace: maybe(fc.constant(100)), keepPrevious: fc.boolean(), throttle: ms }),
  steps: fc.array(fc.record({ ms, action, from: oneOf('a timer', 'a subscriber', 'a task', 'a reader') }), {
    minLength: 1,
    maxLength: 8,
  }),
});
