// What the samples import. Only with types can the rules see into it.
import { CPromise, limiter, type Steps, wait } from 'cpromise';

export { CPromise as Task, wait as waitFor } from 'cpromise';

export declare function native(): Promise<number>;
export declare function owned(options?: { signal?: AbortSignal }): CPromise<number>;
export declare function query(text: string, options?: { limit?: number; abortSignal?: AbortSignal }): Promise<number>;
export declare function ping(signal?: AbortSignal): Promise<void>;
export declare function cached(request: Request | string): Promise<void>;
export declare function declared(): Steps<number>;
export declare const maybe: { steps?(): Steps<number> };
export declare const stoppable: () => PromiseLike<void> & { cancel(): void };
export const limit = limiter();

export function* inferred() {
  return yield* wait(native());
}

export function* delegating() {
  yield* CPromise.delay(1);
}

export function* numbers(): Generator {
  yield* [1, 2].map(number => CPromise.isCPromise(number));
}

export async function stillAsync() {}

interface Unexported {
  id: number;
}
export declare const unnamed: Unexported;
