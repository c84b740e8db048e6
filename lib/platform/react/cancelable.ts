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
import { check, checkFunction } from '../../base/check.js';
import { CPromise, type Returned, type Steps } from '../../index.js';
import { type Lifetime, useLifetime } from './lifetime.js';
import { Remounts } from './remounts.js';

/** The props that `cancelable` passes for the mapped props `M`: its functions, each returning a `CPromise`. */
export type CancelableProps<M> = {
  [K in keyof M as M[K] extends (...args: never[]) => unknown ? K : never]: M[K] extends (...args: infer A) => infer R
    ? (...args: A) => CPromise<Returned<R>>
    : never;
};

type Job = (...args: unknown[]) => Steps;

/**
 * For class components: passes each function among the mapped props as one that returns a `CPromise`,
 * which an unmount cancels. Other mapped values are ignored.
 *
 * @example
 * export default cancelable((props: { id: number }) => ({ load: () => loadUser(props.id) }))(Profile);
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
          const task = CPromise.run(this.#mapped()[name] as Job, { args, signal: this.props.lifetime.signal });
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
