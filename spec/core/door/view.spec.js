import { countAsBelow, look, promiseOf } from '../../../lib/core/lowlevel.ts';
import { CPromise, expect, idle, never } from '../../support/index.js';

const pending = () => promiseOf(CPromise.withResolvers().promise);
const start = work => promiseOf(CPromise.from(work));
const waitFor = source =>
  start(function* () {
    yield source;
  });

/** A root, and a grandchild of it that is pending. Unless `middleWaits`, the task in between ends at once. */
function family({ middleWaits }) {
  const tree = {};
  tree.root = start(function* () {
    tree.middle = start(function* () {
      tree.leaf = pending();
      if (middleWaits) yield tree.leaf;
    });
    yield never();
  });
  return tree;
}

describe('the view of work', () => {
  it('names it by one promise, whether it is given that of the user or the scope', async () => {
    const task = CPromise.from(scope => promiseOf(scope) === look(scope).promise && [promiseOf(scope)]);
    expect(await task).to.have.ordered.members([promiseOf(task)]);
  });

  it('has its owner, its children and the top of its tree', () => {
    const { root, middle, leaf } = family({ middleWaits: true });
    expect([look(leaf).owner, look(middle).owner, look(root).owner]).to.have.ordered.members([middle, root, null]);
    expect([look(leaf).root(), look(root).root()]).to.have.ordered.members([root, root]);
    expect(look(root).children()).to.have.ordered.members([middle]);
  });

  it('gives as many children as it is asked for', () => {
    const view = look(CPromise.from(() => [pending(), pending(), pending()].at(-1)));
    expect([view.children().length, view.children(2).length]).to.eql([3, 2]);
  });

  it('tells whether it waits for a promise that is not ours', () => {
    const works = [never(), { then() {} }, pending()].map(waitFor);
    expect(works.map(work => look(work).waitsForForeign())).to.eql([true, true, false]);
  });

  it('has the new owner of a child that has moved up', async () => {
    const { root, leaf } = family({ middleWaits: false });
    await idle();
    expect(look(leaf).owner).to.equal(root);
    expect(look(root).children()).to.have.ordered.members([leaf]);
  });

  it('takes for a root only pending work without an owner', () => {
    const { root, leaf } = family({ middleWaits: true });
    expect([root, leaf, CPromise.resolve()].map(work => look(work).isRoot)).to.eql([true, false, false]);
  });

  it('knows the links that pass a value on unseen', () => {
    const source = pending();
    const works = [source.catch(String), source.finally(String), source.then(String), source];
    expect(works.map(work => look(work).passesValueOn)).to.eql([true, true, false, false]);
  });

  it('gives as many waiters as it is asked for', () => {
    const source = pending();
    const links = [source.then(String), source.then(String), source.then(String)].map(promiseOf);
    expect(look(source).waiters()).to.have.ordered.members(links);
    expect(look(source).waiters(2)).to.have.ordered.members(links.slice(0, 2));
  });

  it('has the work that it counts as below, until either has settled', async () => {
    const [client, service] = [pending(), pending()];
    countAsBelow(CPromise.resolve(), service);
    expect(look(service).clients()).to.eql([]);
    countAsBelow(client, service);
    expect(look(service).clients()).to.have.ordered.members([client]);
    await client.cancelAndWait();
    expect(look(service).clients()).to.eql([]);
  });

  it('has the foreign promise that it waits for, or stands in for', () => {
    const [native, raced] = [never(), never()];
    const task = CPromise.from(function* () {
      yield native;
    });
    const [standIn] = look(CPromise.race([raced])).sources();
    const found = [task, standIn, pending()].map(work => look(work).foreignPromise());
    expect(found).to.have.ordered.members([native, raced, false]);
  });

  it('tells whether it waits only for its turn', async () => {
    const [first, second] = [CPromise.withResolvers(), CPromise.withResolvers()];
    const { leaf } = family({ middleWaits: false });
    await idle();
    const works = [first.promise.then(String), CPromise.all([second.promise, pending()]), leaf];
    const areDue = () => works.map(work => look(work).isDue());
    expect(areDue()).to.eql([false, false, false]);
    first.resolve();
    second.resolve();
    expect(areDue()).to.eql([true, true, false]);
  });
});
