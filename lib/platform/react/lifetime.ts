// React also cleans effects up when it only hides a component, and keeps its state. Work that no effect would start
// again must survive that, so it ends with the insertion effects, which only a real unmount cleans up.
import * as React from 'react';
import { abortWith } from '../../base/abort.js';
import { nextMicrotask } from '../../base/host.js';
import { E_REASON_UNMOUNTED } from '../../index.js';

// A React without <Activity> forgets the insertion effects of a component that is removed while it is suspended.
// But it never cleans a passive effect up to hide one.
const HAS_ACTIVITY = 'Activity' in React;

/** The tasks of one component. */
export class Lifetime {
  #controller = new AbortController();
  isMounted = true;

  /** The signal for a task that starts now. */
  get signal(): AbortSignal {
    if (!this.isMounted) this.unmount();
    return this.#controller.signal;
  }

  /** Cancels in a microtask: StrictMode may mount it again, and in an insertion effect no handler may set state. */
  unmount(): void {
    this.isMounted = false;
    nextMicrotask(() => this.cancelIfUnmounted());
  }

  cancelIfUnmounted(): void {
    if (this.isMounted) return;
    const controller = this.#controller;
    this.#controller = new AbortController();
    abortWith(controller, E_REASON_UNMOUNTED);
  }
}

/** The lifetime of the calling component. */
export function useLifetime(): Lifetime {
  if (!('useInsertionEffect' in React)) throw new Error('cpromise/react needs React 18 or later');
  const [lifetime] = React.useState(() => new Lifetime());

  React.useInsertionEffect(() => {
    lifetime.isMounted = true;
    return () => lifetime.unmount();
  }, [lifetime]);

  React.useEffect(() => {
    lifetime.isMounted = true;
    return () => {
      lifetime.cancelIfUnmounted();
      if (!HAS_ACTIVITY) lifetime.unmount();
    };
  }, [lifetime]);

  return lifetime;
}
