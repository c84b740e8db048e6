// Random programs over the whole surface, as plain data. interpreter.js runs them.
import fc from 'fast-check';
import { ms, node, oneOf } from './arbitraries.js';

const value = fc.integer({ min: 0, max: 9 });
// One that can run out, and one that cannot.
const grace = fc.constantFrom(3, 1000);
const isTyped = fc.boolean();
const optional = arbitrary => fc.option(arbitrary, { nil: undefined, freq: 2 });

const leaves = [
  node('leaf', {
    value,
    ms,
    kind: oneOf('value', 'bare', 'native', 'sleep', 'delay', 'settled', 'foreign', 'sleeper'),
  }),
  node('leaf', { value, ms, kind: oneOf('delay', 'never', 'rejected') }),
  node('leaf', { value, ms, kind: oneOf('polite', 'deaf', 'dirty') }),
  node('leaf', { value, ms, kind: oneOf('called', 'returned', 'followed', 'refused') }),
  node('shared', { index: fc.integer({ min: 0, max: 1 }) }),
];
const simpleStatements = [
  node('use', { ms, isTyped, kind: oneOf('now', 'native', 'generator'), end: oneOf('plain', 'native', 'dispose') }),
  node('hook', { kind: oneOf('onCancel', 'abort', 'progress') }),
  node('pause', { ms }),
  node('plainDefer'),
  node('limit', { ms }),
  node('look'),
];

function level(depth) {
  if (!depth)
    return {
      work: fc.oneof(...leaves),
      body: fc.array(node('yield', { work: fc.oneof(...leaves), isTyped }), { maxLength: 2 }),
    };
  const { work, body } = level(depth - 1);
  const works = fc.array(work, { minLength: 1, maxLength: 3 });
  const anyWork = fc.oneof(
    { weight: 3, arbitrary: fc.oneof(...leaves) },
    {
      weight: 3,
      arbitrary: node('task', {
        body,
        how: oneOf('from', 'generator', 'function', 'promisify', 'listening', 'lazy', 'awaited'),
      }),
    },
    {
      weight: 3,
      arbitrary: node('group', { works, how: oneOf('all', 'allSettled', 'race', 'any', 'array', 'pool', 'someFirst') }),
    },
    node('timeout', { work, ms: fc.oneof(ms, fc.constant(1e6)), isOwn: fc.boolean() }),
    node('chain', { work, next: work, how: oneOf('then', 'catch', 'finally', 'await') }),
    node('wrapped', { body, how: oneOf('shield', 'detach', 'limit', 'retry'), grace: optional(grace) }),
    node('wrapped', { body, how: oneOf('grace'), grace }),
    node('wrapped', { body, how: oneOf('commit') }),
  );
  const statement = fc.oneof(
    { weight: 6, arbitrary: node('yield', { work: anyWork, isTyped }) },
    { weight: 3, arbitrary: fc.oneof(...simpleStatements) },
    {
      weight: 2,
      arbitrary: node('try', {
        body,
        cleanup: body,
        onError: oneOf('pass', 'swallow'),
        isShielded: fc.boolean(),
        isTyped,
      }),
    },
    { weight: 3, arbitrary: node('child', { body, how: oneOf('delegate', 'spawn', 'daemon', 'start', 'defer') }) },
    node('members', {
      bodies: fc.array(body, { minLength: 1, maxLength: 2 }),
      drain: optional(ms),
      grace: optional(grace),
    }),
    fc.oneof(node('throw'), node('child', { body, how: fc.constant('defer') })),
  );
  return { work: anyWork, body: fc.array(statement, { minLength: 1, maxLength: 3 }) };
}

export const programs = fc.record({
  body: level(3).body,
  grace: optional(grace),
  // Stacks are slow to make, so most programs throw plain objects.
  hasStacks: oneOf(false, false, false, true),
  shared: fc.array(level(1).body, { minLength: 2, maxLength: 2 }),
});
