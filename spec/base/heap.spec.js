import { Heap } from '../../lib/base/heap.ts';
import { expect } from '../support/index.js';

describe('Heap', () => {
  it('gives its members in order, whichever were taken out before', () => {
    for (let size = 1; size < 40; size++) {
      const heap = new Heap((one, other) => one.key < other.key);
      const members = Array.from({ length: size }, (_, index) => ({ key: (index * 17 + size) % 41 }));
      members.forEach(member => heap.add(member));
      members.filter((_, index) => index % 3 === 1).forEach(member => heap.remove(member));
      const keys = [];
      for (; heap.first; heap.remove(heap.first)) keys.push(heap.first.key);
      const kept = members.filter((_, index) => index % 3 !== 1).map(({ key }) => key);
      expect(keys).to.eql(kept.sort((one, other) => one - other));
    }
  });
});
