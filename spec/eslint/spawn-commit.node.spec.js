import { samplesOf } from '../support/lint.js';

describe('spawn-commit', () => {
  const sample = samplesOf('spawn-commit');

  sample(
    'reports a commit that may follow an await',
    `
    const { commit } = CPromise;
    [
      async () => { await a(); return commit(pay); }, // !
      async () => { if (isNew) await a(); await commit(pay); }, // !
      async () => commit(await prepare()), // !
      async () => { for (const order of orders) await commit(pay); }, // !
      async () => { for await (const order of orders) commit(pay); }, // !
      async () => { try { await a(); return; } catch { commit(pay); } }, // !
      async () => { try { await a(); return; } catch {} commit(pay); }, // !
      async () => { await a(); return orders.map(order => commit(pay)); }, // !
      async () => { switch (kind) { case 1: await a(); case 2: commit(pay); } }, // !
      async ({ spawn }) => { await a(); return spawn(commit(pay)); }, // !
      ({ spawn }) => spawn(async () => { await a(); return commit(pay); }), // !
    ];
  `,
  );

  sample(
    'is quiet about one that has an owner',
    `
    const { commit } = CPromise;
    [
      async () => { await commit(pay); await a(); },
      async ({ spawn }) => { await a(); return spawn(() => commit(pay)); },
      async () => { await a(); return CPromise.retry(function* () { return yield* commit(pay); }); },
      async () => { if (isPaid) await a(); else await commit(pay); },
      async () => { if (isPaid) { await a(); return; } return commit(pay); },
      async () => { if (isPaid) return await a(); return commit(pay); },
      async () => { switch (kind) { case 1: { await a(); break; } case 2: commit(pay); } },
      async () => { for (const order of orders) return await commit(pay); },
      async () => { for (const each of await commit(pay)) log(each); },
      async () => { for await (const each of [commit(pay)]) log(each); },
      async () => { const later = async () => await a(); return commit(pay); },
      async () => { await a(); return transaction.commit(); },
      function* () { yield a(); yield commit(pay); },
    ];
    await a();
    await commit(pay);
  `,
  );
});
