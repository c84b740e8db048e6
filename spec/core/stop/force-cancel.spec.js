import { CPromise, expect, failure } from '../../support/index.js';

describe('a forced cancel', () => {
  function fork(source = new CPromise(() => {})) {
    const middle = source.then();
    return { source, middle, link: middle.then(), others: [source.then(), middle.then()] };
  }

  it('stops the whole chain with one error, although others wait for it', async () => {
    const { source, middle, link, others } = fork();
    expect(link.cancel('stop', true)).to.equal(true);
    expect([source.isCanceled, middle.isCanceled]).to.eql([true, true]);
    const error = await failure(link);
    expect(error.message).to.equal('stop');
    for (const other of others) expect(await failure(other)).to.equal(error);
  });

  it('needs the argument true, and not the index that forEach passes', () => {
    const { middle, link } = fork();
    link.cancel('stop', 1);
    expect([link.isCanceled, middle.isCanceled]).to.eql([true, false]);
  });

  for (const mode of [true, 'detached']) {
    it(`ends at a source with atomic(${mode})`, () => {
      const { source, middle, link } = fork(new CPromise(() => {}).atomic(mode));
      link.cancel('stop', true);
      expect([source.isCanceled, middle.isCanceled]).to.eql([false, true]);
    });
  }

  it('does nothing after an earlier cancel', () => {
    const source = new CPromise(() => {});
    const link = source.then();
    source.then();
    link.cancel();
    expect([link.cancel('stop', true), source.isCanceled]).to.eql([false, false]);
  });

  it('ends in promises that wait for each other', () => {
    const [a, b] = [CPromise.withResolvers(), CPromise.withResolvers()];
    a.resolve(b.promise);
    b.resolve(a.promise);
    expect([a.promise.cancel('stop', true), b.promise.isCanceled]).to.eql([true, true]);
  });
});
