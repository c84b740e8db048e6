// The entries that a browser can use. They compile with the DOM's types alone, and with Node's alone.
import { CPromise, forEach, taskStore } from 'cpromise';
import { cancelable, CancelablePromise, cancellable, makeCancellable, PCancelable, pSomeFirst } from 'cpromise/compat';
import cpFetch from 'cpromise/fetch';
import { cancelable as withTasks, type TaskControls, type TaskState, useTask, useTaskEffect } from 'cpromise/react';
import { CancelToken } from 'cpromise/token';
import { Component, createElement, useSyncExternalStore } from 'react';
import { exact } from './exact.js';

declare const text: Promise<string>;

const texts = {
  fetch: cpFetch('/', { timeout: 1, signal: CancelToken.none }).then(response => response.text()),
  json: cpFetch('/').then(response => response.json<string>()),
  pSomeFirst: pSomeFirst([text]),
};
exact<{ [K in keyof typeof texts]: CPromise<string> }>()(texts);
const native: Promise<Response> = cpFetch('/');
void native.then(response => forEach(response.body!, chunk => chunk.length));

const link = new PCancelable<number>(resolve => resolve(1)).then(String);
exact<PCancelable<string>>()(link);
const wrapped = PCancelable.fn(
  async (n: number, onCancel: { shouldReject: boolean }) => String(n) + onCancel.shouldReject,
)(1);
exact<PCancelable<string>>()(wrapped);
const pair = CancelablePromise.all([cancelable(text), 1 as number]);
exact<CancelablePromise<[string, number]>>()(pair);
cancellable(() => text).cancel('why');
exact<boolean>()(makeCancellable(() => text).isCancelled());

export function Search() {
  const task = useTask(function* (query: string) {
    const untyped = yield this.spawn(query);
    return String(untyped);
  });
  if (task.status === 'fulfilled') exact<string>()(task.value);
  exact<(query: string) => CPromise<string>>()(task.run);
  if (task.status === 'pending') exact<undefined>()(task.value);
  const whole: TaskState<string> & TaskControls<[query: string], string> = task;
  whole satisfies ReturnType<typeof useTask<[query: string], string>>;
  exact<(query: string) => Promise<void>>()(whole.fire);
  exact<number>()(whole.queued);
  const kept = useTask(async (query: string) => query, { keepPrevious: true });
  if (kept.status === 'pending') exact<string | undefined>()(kept.value);
  useTaskEffect(({ signal }) => fetch('/', { signal }), []);
  useTaskEffect(() => text, [], { throwOnError: true });
  const save = useTask((form: FormData) => form.has('a'), { mode: 'queue', concurrency: 2, throwOnError: true });
  useTask(saveText, { key: (_, text) => text.length, keepPrevious: true });
  useTaskEffect(() => () => save.cancel(), []);
  exact<number[]>()([save.running, save.queued]);
  // @ts-expect-error -- an unmount is its signal
  useTask(() => 1, { signal: AbortSignal.abort() });
  exact<string | undefined>()(useSyncExternalStore(store.subscribe, store.getState).value);
  return createElement('form', { action: save.fire, onReset: save.reset });
}

const store = taskStore(function* (id: number) {
  this.progress(0.5);
  return String(yield* CPromise.delay(1, id));
});
exact<(id: number) => CPromise<string>>()(store.run);
exact<(id: number) => Promise<void>>()(store.fire);
store.subscribe(state => {
  if (state.status === 'fulfilled') exact<string>()(state.value);
  if (state.status === 'pending') exact<undefined>()(state.value);
  // @ts-expect-error -- it is frozen
  state.progress = 1;
});
const kept = taskStore(async (query: string) => query, { keepPrevious: true }).getState();
if (kept.status === 'canceled') exact<string | undefined>()(kept.value);
const saveText = (id: number, text: string) => CPromise.delay(1, `${id} ${text}`);
const keyed = taskStore(saveText, { mode: 'keepLatest', key: id => id.toFixed() });
exact<(id: number, text: string) => Promise<void>>()(keyed.fire);
exact<typeof keyed.fire>()(taskStore(saveText, { key: (id: number) => id }).fire);
// @ts-expect-error -- the key gets the arguments of the call
taskStore(saveText, { key: (id: string) => id });
// @ts-expect-error -- there is no such mode
taskStore(() => 1, { mode: 'enqueue' });

class Profile extends Component<{ title: string; load: () => CPromise<string> }> {}
const Wrapped = withTasks((props: { id: number }) => ({ load: async () => String(props.id), ignored: 1 }))(Profile);
createElement(Wrapped, { id: 1, title: 'a' });
// @ts-expect-error -- `id` is missing
createElement(Wrapped, { title: 'a' });
