import type { TaskScope } from '../../base/types.js';
import type { Callback } from '../state/node.js';
import { Scope } from '../state/scope.js';

/**
 * From now on, calls back whenever a member of any scope is read or, if it is a method, called. The getter is replaced,
 * so that a program without such a tool pays nothing for it.
 */
export function whenScopeUsed(member: keyof TaskScope, callback: Callback<TaskScope>): void {
  const read = Object.getOwnPropertyDescriptor(Scope.prototype, member)!.get!;
  Object.defineProperty(Scope.prototype, member, {
    get(this: TaskScope) {
      const value: unknown = read.call(this);
      if (typeof value === 'function') return (...args: unknown[]) => (callback(this), value(...args));
      callback(this);
      return value;
    },
  });
}
