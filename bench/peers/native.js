// Plain async/await, with an AbortSignal threaded by hand and checked after each await.
import { chainFrom, immediate, LIMIT_MS, SIZES, times } from '../jobs.js';

const rootSignal = () => new AbortController().signal;

async function child(n, signal) {
  const value = await Promise.resolve(n);
  signal.throwIfAborted();
  return value;
}

async function user(n, counter, signal) {
  const resource = await Promise.resolve(n);
  try {
    signal.throwIfAborted();
    const value = await Promise.resolve(resource);
    signal.throwIfAborted();
    return value;
  } finally {
    counter.cleanups++;
  }
}

async function suspended(counter, signal) {
  counter.started++;
  try {
    await new Promise((resolve, reject) => {
      counter.query?.().then(resolve);
      signal.addEventListener('abort', () => reject(signal.reason), { once: true });
    });
  } finally {
    counter.cleanups++;
  }
}

/** Runs `work` with a controller of its own, which also aborts with the parent's signal. */
async function linked(signal, work) {
  const controller = new AbortController();
  const abort = () => controller.abort(signal.reason);
  signal.addEventListener('abort', abort);
  try {
    return await work(controller);
  } finally {
    signal.removeEventListener('abort', abort);
  }
}

async function job(signal) {
  let sum = 0;
  for (let step = 0; step < SIZES.jobSteps; step++) {
    sum += await immediate(step);
    signal.throwIfAborted();
  }
  return sum;
}

// A signal for each branch: adding a listener takes time in proportion to those already there.
function branch(depth, counter, parent) {
  return linked(parent, ({ signal }) =>
    Promise.all(
      times(SIZES.fanOut, () => (depth > 1 ? branch(depth - 1, counter, signal) : suspended(counter, signal))),
    ),
  );
}

export async function steps() {
  const signal = rootSignal();
  let sum = 0;
  for (let n = 0; n < SIZES.steps; n++) {
    sum += await Promise.resolve(n);
    signal.throwIfAborted();
  }
  return sum;
}

export async function calls() {
  const signal = rootSignal();
  let sum = 0;
  for (let n = 0; n < SIZES.calls; n++) {
    sum += await child(n, signal);
    signal.throwIfAborted();
  }
  return sum;
}

export async function inline() {
  const signal = rootSignal();
  let sum = 0;
  for (let n = 0; n < SIZES.inline; n++) {
    sum += await (async () => {
      const value = await Promise.resolve(n);
      signal.throwIfAborted();
      return value;
    })();
    signal.throwIfAborted();
  }
  return sum;
}

export async function resource(counter) {
  const signal = rootSignal();
  let sum = 0;
  for (let n = 0; n < SIZES.resource; n++) {
    sum += await user(n, counter, signal);
    signal.throwIfAborted();
  }
  return sum;
}

export const chain = () => chainFrom(Promise.resolve(0));

export function jobs() {
  const signal = rootSignal();
  return Promise.all(times(SIZES.jobs, () => job(signal)));
}

export async function timeout() {
  const signal = rootSignal();
  let sum = 0;
  for (let n = 0; n < SIZES.timeout; n++) {
    sum += await linked(signal, async controller => {
      const timer = setTimeout(() => controller.abort(), LIMIT_MS);
      try {
        return await child(n, controller.signal);
      } finally {
        clearTimeout(timer);
      }
    });
  }
  return sum;
}

export async function race(counter) {
  const signal = rootSignal();
  let sum = 0;
  for (let n = 0; n < SIZES.race; n++) {
    sum += await linked(signal, async controller => {
      try {
        return await Promise.race([suspended(counter, controller.signal), child(n, controller.signal)]);
      } finally {
        controller.abort();
      }
    });
  }
  return sum;
}

export function tree(counter) {
  const controller = new AbortController();
  const root = branch(SIZES.depth, counter, controller.signal);
  return () => {
    controller.abort();
    return root.catch(() => {});
  };
}

export async function channel() {
  const signal = rootSignal();
  const { readable, writable } = new TransformStream({}, {}, { highWaterMark: SIZES.capacity });
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  async function sendAll() {
    for (let n = 0; n < SIZES.channel; n++) {
      await writer.write(n);
      signal.throwIfAborted();
    }
  }
  const sending = sendAll();
  let sum = 0;
  for (let n = 0; n < SIZES.channel; n++) {
    sum += (await reader.read()).value;
    signal.throwIfAborted();
  }
  await sending;
  return sum;
}
