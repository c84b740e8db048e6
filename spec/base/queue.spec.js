import { Queue } from '../../lib/base/queue.ts';
import { expect } from '../support/index.js';

describe('a queue', () => {
  it('lists what is left in order, wherever an entry was taken out', () => {
    const queue = new Queue();
    const entries = [1, 2, 3, 4, 5].map(value => queue.push(value));
    for (const index of [2, 0, 4]) queue.remove(entries[index]);
    queue.pushEntry(entries[0]);
    expect([[...queue], queue.size]).to.eql([[2, 4, 1], 3]);
  });
});
