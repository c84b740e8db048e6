import { samplesOf } from '../support/lint.js';

describe('detach-cached-task', () => {
  const sample = samplesOf('detach-cached-task');
  const given = 'const load = task(() => 1), map = new Map(), table = {}; let kept;';

  sample(
    'reports each form of a cache',
    `
    ${given}
    [
      () => (kept ??= load()), // !
      () => (kept ||= other.owned()), // typed
      () => { kept ??= load().then(String); return kept; }, // !
      () => { kept = kept ?? load(); return kept; }, // !
      () => kept ?? (kept = load()), // !
      () => { if (!kept) kept = new CPromise(run); return kept; }, // !
      () => { if (kept) return kept; kept = load(); return kept; }, // !
      function* () { kept ??= load(); yield* wait(kept); }, // !
      async () => { const mine = (kept ??= load()); await mine; }, // !
      key => (table[key] ??= load()), // !
      key => { if (!(key in table)) table[key] = load(); return table[key]; }, // !
      request => (request.user ??= load()), // !
      () => { try {} finally { return (kept ??= load()); } }, // !
      key => { if (!map.has(key)) map.set(key, load()); return map.get(key); }, // !
      key => { let entry = map.get(key); if (!entry) { entry = load(); map.set(key, entry); } return entry; }, // !
      key => { let entry = map.get(key); if (!entry) map.set(key, (entry = load())); return entry.then(String); }, // !
      key => { const hit = map.get(key); if (hit) return hit; const made = load(); map.set(key, made); return made; }, // !
      key => { const entry = map.get(key) ?? load(); map.set(key, entry); return entry; }, // !
      () => (kept ??= CPromise.detach(load).finally(forget)), // !
    ];
    class Users {
      #all;
      all() { return (this.#all ??= load()); } // !
      one(id) { const { cache } = this; return (cache[id] ??= load()); } // !
    }
  `,
  );

  sample(
    'is quiet about work that no caller owns',
    `
    ${given}
    const detached = () => CPromise.detach(load), group = taskGroup();
    [
      () => (kept ??= CPromise.detach(load).timeout(100)),
      () => (kept ??= load().atomic('detached')),
      () => (kept ??= detached()),
      () => (kept ??= CPromise.shield(load)),
      () => (kept ??= group.spawn(load)),
      () => (kept ??= CPromise.resolve(1)),
      () => (kept ??= other.native()),
      () => CPromise.detach(() => (kept ??= load())),
      key => { let entry = map.get(key); if (!entry) { entry = detached(); map.set(key, entry); } return entry; },
      function* () { kept ??= yield* load(); return kept; },
    ];
    kept ??= load();
  `,
  );

  sample(
    'is quiet about a handle, and about what stays inside the call',
    `
    ${given}
    [
      () => { kept?.cancel(); kept = load(); return kept; },
      () => { kept?.cancel(); return (kept = load()); },
      () => { kept ??= load(); },
      () => { if (!kept) kept = load(); return () => kept.cancel(); },
      async () => { if (kept) return; kept = load(); await kept; },
      async () => { if (kept) { kept.cancel(); await kept; } kept = load(); },
      async () => { const previous = kept; kept = load(); await previous; },
      key => { map.get(key)?.cancel(); const made = load(); map.set(key, made); return made; },
      key => { if (!map.has(key)) map.set(key, load()); return map.has(key); },
      () => { let local; local ??= load(); return local; },
      keys => { const local = {}; return keys.map(key => (local[key] ??= load())); },
    ];
  `,
  );

  sample(
    'does not take a typed lookup for new work',
    `
    const map = new Map<string, CPromise<number>>();
    export function find(key: string) {
      const entry = map.get(key)! ?? CPromise.detach(other.owned);
      map.set(key, entry);
      return entry;
    }
  `,
  );
});
