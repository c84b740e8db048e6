// React also cleans effects up when it only hides a component, and keeps its state. Work that no effect would start
// again must survive that, so it ends with the insertion effects, which only a real unmount cleans up.
import * as React from 'react';
import { abortWith } from '../../base/cancels/abort.js';
import { nextMicrotask } from '../../base/host/globals.js';
import { E_REASON_UNMOUNTED } from '../../index.js';

// A React without <Activity> forgets the insertion effects of a component that is removed while it is suspended.
// But it never cleans a passive effect up to hide one.
const HAS_ACTIVITY = 'Activity' in React;

function abortedSignal(): AbortSignal {
  const controller = new AbortController();
  abortWith(controller, E_REASON_UNMOUNTED);
  return controller.signal;
}

/** The tasks of one component. */
export class Lifetime {
  /** One for the work that ends with the component, and one for that which may outlive it. */
  #controllers = { own: new AbortController(), lasting: new AbortController() };
  /** It is `inDoubt` while StrictMode may yet mount it again. The effects of its children come first, and may start work. */
  #stage: 'mounted' | 'inDoubt' | 'unmounted' = 'mounted';
  /** Called after an unmount, perhaps more than once, when code may set state again. */
  onUnmount: (() => void) | undefined;

  get isMounted(): boolean {
    return this.#stage === 'mounted';
  }

  get isUnmounted(): boolean {
    return this.#stage === 'unmounted';
  }

  /**
   * The signal for a task that is made now. After an unmount it has aborted, so that nothing starts. That of a task
   * which `outlivesUnmount` aborts only at `endLasting`.
   */
  signalFor(outlivesUnmount = false): AbortSignal {
    return this.isUnmounted ? abortedSignal() : this.#controllers[outlivesUnmount ? 'lasting' : 'own'].signal;
  }

  mount(): void {
    this.#stage = 'mounted';
  }

  /** Cancels in a microtask: it may be mounted again, and in an insertion effect no handler may set state. */
  unmount(stage: 'inDoubt' | 'unmounted'): void {
    if (this.isMounted) this.#stage = stage;
    nextMicrotask(() => {
      if (!this.isMounted) this.#stage = 'unmounted';
      this.cancelIfUnmounted();
    });
  }

  cancelIfUnmounted(): void {
    if (!this.isUnmounted) return;
    this.#abort('own');
    this.onUnmount?.();
  }

  endLasting(): void {
    this.#abort('lasting');
  }

  #abort(kind: 'own' | 'lasting'): void {
    const controller = this.#controllers[kind];
    this.#controllers[kind] = new AbortController();
    abortWith(controller, E_REASON_UNMOUNTED);
  }
}

/** The lifetime of the calling component. */
export function useLifetime(): Lifetime {
  if (!('useInsertionEffect' in React)) throw new Error('cpromise/react needs React 18 or later');
  const [lifetime] = React.useState(() => new Lifetime());

  React.useInsertionEffect(() => {
    lifetime.mount();
    return () => lifetime.unmount('unmounted');
  }, [lifetime]);

  React.useEffect(() => {
    lifetime.mount();
    return () => {
      lifetime.cancelIfUnmounted();
      if (!HAS_ACTIVITY) lifetime.unmount('inDoubt');
    };
  }, [lifetime]);

  return lifetime;
}
