import {
  Component,
  type ComponentType,
  createElement,
  forwardRef,
  type ReactNode,
  type Ref,
  useEffect,
  useState,
} from 'react';
import { check, checkBody, checkFunction } from '../../base/checks/arguments.js';
import { mark, promiseOf, reserve, startReserved, stopLeftoversAt } from '../../core/lowlevel.js';
import type { CPromise, Returned } from '../../index.js';
import { type Lifetime, useLifetime } from './lifetime.js';
import { Remounts } from './remounts.js';

/**
 * The props that `cancelable` passes for the mapped props `M`: its functions, each returning a `CPromise`.
 *
 * @example
 * import { Component } from 'react';
 * const mapProps = () => ({ count: (to: number) => CPromise.delay(10, to) });
 *
 * class Counter extends Component<CancelableProps<ReturnType<typeof mapProps>>> {
 *   override render() {
 *     return <button onClick={() => this.props.count(3).timeout(5000)}>Count</button>;
 *   }
 * }
 *
 * export default cancelable(mapProps)(Counter);
 */
export type CancelableProps<M> = {
  [K in keyof M as M[K] extends (...args: never[]) => unknown ? K : never]: M[K] extends (...args: infer A) => infer R
    ? (...args: A) => CPromise<Returned<R>>
    : never;
};

/** `flushSync` may run a component's code in the middle of some task, which must own neither a call nor its `then`. */
function startFor(lifetime: Lifetime, fn: unknown, args: unknown[]): CPromise<unknown> {
  checkBody(fn, 'each mapped function');
  const signal = lifetime.signalFor();
  const task = promiseOf(reserve(false));
  mark(task, { hasOwnerlessLinks: true });
  stopLeftoversAt(task, signal);
  startReserved(task, fn, args, { signal });
  return task;
}

/**
 * For class components: passes each function among the mapped props as one that returns a `CPromise`,
 * which an unmount cancels. Other mapped values are ignored.
 *
 * @example
 * import { Component } from 'react';
 * class Profile extends Component<{ load: () => CPromise<string> }> {
 *   override state = { name: 'Loading' };
 *   override componentDidMount() {
 *     this.props.load().then(name => this.setState({ name }));
 *   }
 *   override render() {
 *     return <p>{this.state.name}</p>;
 *   }
 * }
 *
 * export default cancelable(() => ({ load: () => CPromise.delay(10, 'Ada') }))(Profile);
 */
export function cancelable<Own extends object, M extends object>(
  propsMapper: (props: Own) => M,
): <P extends Partial<CancelableProps<M>>>(
  component: ComponentType<P>,
) => ComponentType<Omit<P, keyof CancelableProps<M>> & Own> {
  checkFunction(propsMapper, 'propsMapper');

  return <P>(component: ComponentType<P>) => {
    check(component && typeof component !== 'string', 'component', 'a React component', component);

    class Cancelable extends Component<{
      own: Own;
      forwardedRef: Ref<unknown>;
      lifetime: Lifetime;
      remounts: Remounts;
    }> {
      /** One function for each name, so that a pure child does not render for nothing. */
      #starters = new Map<string, unknown>();

      #mapped(): Record<string, unknown> {
        return (propsMapper(this.props.own) ?? {}) as Record<string, unknown>;
      }

      #starter(name: string): unknown {
        const start = (...args: unknown[]): unknown => {
          const task = startFor(this.props.lifetime, this.#mapped()[name], args);
          this.props.remounts.noteStart(name, task);
          return task;
        };
        if (!this.#starters.has(name)) this.#starters.set(name, start);
        return this.#starters.get(name);
      }

      override componentDidMount(): void {
        this.props.remounts.noteMount('layout');
      }

      override componentWillUnmount(): void {
        this.props.lifetime.cancelIfUnmounted();
      }

      override render(): ReactNode {
        const props = { ...this.props.own, ref: this.props.forwardedRef } as Record<string, unknown>;
        for (const [name, value] of Object.entries(this.#mapped()))
          if (typeof value === 'function') props[name] = this.#starter(name);
        return createElement(component as ComponentType<object>, props);
      }
    }

    const wrapper = forwardRef((own, forwardedRef) => {
      const lifetime = useLifetime();
      const [remounts] = useState(() => new Remounts());
      useEffect(() => remounts.noteMount('passive'), [remounts]);
      return createElement(Cancelable, { own: own as Own, forwardedRef, lifetime, remounts });
    });
    wrapper.displayName = `cancelable(${component.displayName ?? component.name})`;
    return wrapper as never;
  };
}
