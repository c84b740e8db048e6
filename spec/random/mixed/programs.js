// Random programs in which any feature may stand inside any other, as plain data. interpreter.js runs them.
import fc from 'fast-check';
import { ms, node, oneOf } from '../arbitraries.js';

const leaf = fc.oneof(
  node('delay', { ms }),
  {
    weight: 3,
    arbitrary: node('async', { ms, heedsSignal: oneOf(false, false, true), fails: oneOf(false, false, true) }),
  },
  node('lock', { ms, how: oneOf('promise', 'poll', 'timeout') }),
  node('fail', { ms, times: oneOf(1, 1, Infinity) }),
  node('dirty', { ms, cleanupMs: ms }),
  { weight: 2, arbitrary: node('commit', { ms, isWrapped: fc.boolean() }) },
);

function job(depth) {
  if (!depth) return leaf;
  const inner = job(depth - 1);
  const several = fc.array(inner, { minLength: 1, maxLength: 3 });
  const stage = fc.oneof(
    node('iterate'),
    node('produce', { capacity: oneOf(0, 2) }),
    node('mapEach', { inner, concurrency: oneOf(1, 2), ordered: fc.boolean() }),
  );
  const pipeline = node('pipeline', {
    source: oneOf('array', 'channel', 'generator', 'on'),
    ms,
    stages: fc.array(stage, { maxLength: 2 }),
    reader: oneOf('forEach', 'next', 'forAwait'),
    inner,
  });
  return fc.oneof(
    leaf,
    { weight: 3, arbitrary: pipeline },
    { weight: 2, arbitrary: node('steps', { several, how: oneOf('yield', 'wait', 'wrapped', 'spawn', 'catch') }) },
    {
      weight: 2,
      arbitrary: node('retry', {
        inner,
        timeout: oneOf(Infinity, 2, 5),
        grace: oneOf(undefined, undefined, undefined, 0, 20),
      }),
    },
    node('combine', { several, how: oneOf('all', 'allSettled', 'race', 'any', 'someFirst', 'pool', 'running') }),
    node('group', { several, end: oneOf('join', 'drain', 'dispose'), ms }),
    node('limit', { several, concurrency: oneOf(1, 2) }),
    {
      weight: 2,
      arbitrary: node('timeout', { inner, ms, how: oneOf('timeout', 'all', 'race', 'forEach', 'job', 'exclusive') }),
    },
    { weight: 2, arbitrary: node('hold', { inner }) },
    node('grace', { inner, ms: oneOf(1, 20), isLate: fc.boolean() }),
    node('through', { inner, how: oneOf('shield', 'poll', 'shared', 'exclusive', 'lazy', 'await', 'then', 'pause') }),
  );
}

export const programs = job(3);
