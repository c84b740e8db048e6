// Ten million items go through `produce`, `mapEach` and `forEach`, to a reader that is slower than the producer.
import assert from 'node:assert/strict';
import { CPromise, forEach, mapEach, produce } from 'cpromise';

const ITEMS = 10_000_000;
const READINGS = 10;
const [CAPACITY, CONCURRENCY] = [16, 8];
const MIB = 2 ** 20;

let [made, read, mostAhead] = [0, 0, 0];
const heaps = [];

const items = produce(
  function* (emit) {
    while (made < ITEMS) yield emit({ n: made++ });
  },
  { capacity: CAPACITY },
);
const doubled = mapEach(items, ({ n }) => ({ n: 2 * n }), { concurrency: CONCURRENCY });

await forEach(doubled, ({ n }) => {
  assert.equal(n, 2 * read++);
  mostAhead = Math.max(mostAhead, made - read);
  if (read % (ITEMS / READINGS) === 0) {
    gc();
    heaps.push(process.memoryUsage().heapUsed / MIB);
  }
  if (read % 10_000 === 0) return CPromise.delay(1);
});

console.log(`${read} items, at most ${mostAhead} ahead; heap in MiB: ${heaps.map(heap => heap.toFixed(1)).join(' ')}`);
assert.equal(read, ITEMS);
assert.ok(mostAhead <= CAPACITY + CONCURRENCY + 1, 'the producer ran ahead');
assert.ok(Math.max(...heaps) - heaps[0] < 1, 'the heap grew');
