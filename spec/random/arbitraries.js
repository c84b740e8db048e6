// What the random programs are made of.
import fc from 'fast-check';

export const node = (type, fields = {}) => fc.record({ type: fc.constant(type), ...fields }, { noNullPrototype: true });
export const ms = fc.integer({ min: 0, max: 6 });
export const oneOf = (...names) => fc.constantFrom(...names);
