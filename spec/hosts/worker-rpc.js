// The Worker of rpc.host.js. It calls itself through a service binding, and has a Durable Object.
import { DurableObject, RpcTarget, WorkerEntrypoint } from 'cloudflare:workers';
import { CPromise, forEach, limiter, poll, shared, task, wait } from 'cpromise';

/** What has been done at the far end, and what the package has reported. */
const log = [];
CPromise.configure({ onError: error => log.push(`onError: ${error.message}`), onWarning: text => log.push(text) });

class Order extends RpcTarget {
  get number() {
    return 7;
  }
  cancel() {
    log.push('order canceled');
  }
}

export class Service extends WorkerEntrypoint {
  add(a, b) {
    return a + b;
  }
  async order(ms = 0) {
    await scheduler.wait(ms);
    return new Order();
  }
  double() {
    return n => log.push(2 * n);
  }
  refuse() {
    throw new Error('refused');
  }
}

export class Counter extends DurableObject {
  #count = 0;
  async bump(ms = 0) {
    await scheduler.wait(ms);
    return ++this.#count;
  }
  count() {
    return this.#count;
  }
  /** A task that calls out from inside the object. */
  addUp() {
    return CPromise.from(() => this.env.SERVICE.add(this.#count, 1), { timeout: 30_000 });
  }
}

const nameOf = promise => promise.catch(error => error.name);

const routes = {
  *waited({ service, counter }) {
    return [
      yield* wait(service.add(1, 2)),
      yield service.order().number,
      yield* wait([counter.bump(), [service.add(2, 2)]]),
      yield* wait(counter.addUp()),
    ];
  },
  *asWork({ service }) {
    const ways = [
      CPromise.from,
      CPromise.resolve,
      CPromise.shield,
      CPromise.commit,
      this.spawn,
      limiter({ concurrency: 1 }),
    ];
    return yield* CPromise.all([
      ...ways.map((start, n) => start(service.add(n, 0))),
      service.add(6, 0),
      () => service.add(7, 0),
      CPromise.race([service.add(8, 0)]),
      CPromise.all([service.add(9, 0)], { concurrency: 1 }),
    ]);
  },
  *stubs({ service, counter }) {
    const order = yield service.order();
    const stubs = [order, counter];
    const given = [yield order, yield counter, ...(yield stubs), yield* CPromise.all(stubs.map(stub => () => stub))];
    return given.flat().map(stub => stubs.indexOf(stub));
  },
  *methods({ service }) {
    yield* forEach([1, 2], yield service.double());
    return [yield* CPromise.try(service.add, 1, 2), yield* task(service.add)(2, 2), yield* shared(service.add)(3, 2)];
  },
  *repeated({ counter }) {
    const first = yield* CPromise.retry(() => counter.bump(), { delay: 0 });
    const late = yield* CPromise.retry(() => counter.bump(50), { delay: 0, timeout: 5 });
    const polled = yield* poll(() => counter.bump(), { interval: 1, until: count => count > 3 });
    return [first, late, polled, yield counter.count()];
  },
  *failed({ service }) {
    const job = CPromise.from(({ onCancel }) => (onCancel(() => service.refuse()), CPromise.delay(Infinity)));
    job.cancel();
    yield* poll(() => log.length, { interval: 1 });
    return yield* CPromise.from(service.refuse()).catch(error => error.message);
  },
  *timedOut({ service, counter }) {
    const bump = CPromise.from(function* ({ use }) {
      yield* use(counter, () => counter.count().then(count => log.push(`released at ${count}`)));
      yield* wait([counter.bump(50), service.order(20).number, service.order(20)]);
    });
    return yield* nameOf(bump.timeout(5));
  },
  *used({ service }) {
    const [order, number] = yield* CPromise.from(function* ({ use }) {
      const order = yield* use(service.order());
      return [order, yield order.number];
    });
    return [number, yield* CPromise.from(() => order.number).catch(error => /disposed/.test(error.message))];
  },
};

export default {
  async fetch(request, env) {
    const route = new URL(request.url).pathname.slice(1);
    const stubs = { service: env.SERVICE, counter: env.COUNTER.get(env.COUNTER.idFromName(route)) };
    log.length = 0;
    const result = await CPromise.try(routes[route], stubs).catch(error => error.stack);
    return Response.json({ result, log });
  },
};
