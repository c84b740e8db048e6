import { CPromise, currentScope, task } from 'cpromise';

const loadCustomer = task(function* (pool, id) {
  const { signal, use } = currentScope();
  const db = yield* use(
    () => pool.connect(signal),
    db => db.release(),
  );
  return yield* CPromise.all([db.orders(id, signal), db.invoices(id, signal)]);
});

export const report = (pool, ids) => CPromise.all(ids.map(id => loadCustomer(pool, id))).timeout(1000);
