/** What tracing middleware puts round a generator. It hands on the very results, and sees all that is thrown in. */
export const wrapped = (steps, onThrow) => ({
  next: value => steps.next(value),
  return: value => steps.return(value),
  throw(error) {
    onThrow(error);
    return steps.throw(error);
  },
  [Symbol.iterator]() {
    return this;
  },
});
