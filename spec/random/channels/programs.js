// Random programs of senders and receivers, as plain data. interpreter.js runs them.
import fc from 'fast-check';
import { ms, node, oneOf } from '../arbitraries.js';

const pipe = fc.integer({ min: 0, max: 1 });

/** The inputs of a select that give no item. None has a cleanup that waits. */
const rival = node('rival', {
  ms,
  kind: oneOf('delay', 'tagged', 'value', 'link', 'native', 'sleep', 'sleeper', 'busy', 'failure'),
});

function reading(depth) {
  const read = node('read', { pipe });
  if (!depth) return read;
  const inner = reading(depth - 1);
  return fc.oneof(
    read,
    node('wrapped', { inner, how: oneOf('then', 'catch', 'generator', 'function', 'promisify', 'limit', 'retry') }),
    node('timeout', { inner, ms, isOwn: fc.boolean() }),
    {
      weight: 2,
      arbitrary: node('select', {
        inputs: fc.array(fc.oneof(inner, inner, rival), { minLength: 1, maxLength: 3 }),
        how: oneOf('race', 'race', 'any'),
      }),
    },
  );
}

const rest = node('rest', { ms, kind: oneOf('bare', 'native', 'delay') });
const send = node('send', { pipe, ms, how: oneOf('send', 'send', 'try', 'timeout', 'unyielded') });
const receive = node('receive', { reading: reading(3) });
const loop = node('loop', { pipe, ms, concurrency: oneOf(1, 2), failAt: fc.integer({ min: 0, max: 4 }) });
const actor = (...steps) => fc.array(fc.oneof(...steps), { minLength: 1, maxLength: 5, size: 'max' });
const actors = each => fc.array(each, { minLength: 1, maxLength: 3 });

export const programs = fc.record({
  pipes: fc.array(
    fc.record({
      capacity: oneOf(0, 0, 1, 2, Infinity),
      through: oneOf('receive', 'receive', 'receive', 'iterate', 'generator', 'produce', 'mapEach', 'on'),
    }),
    { minLength: 2, maxLength: 2 },
  ),
  senders: actors(actor({ weight: 12, arbitrary: send }, { weight: 4, arbitrary: rest }, node('close', { pipe }))),
  receivers: actors(actor({ weight: 10, arbitrary: receive }, rest, loop, send)),
  areReceiversFirst: fc.boolean(),
});
