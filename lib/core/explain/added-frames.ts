// Adds frames to the stack of an error. To format them costs far more than to take them, and most stacks are never read.
import { hasAtFrames } from '../../base/stacks/frames.js';

/** The frames at the end of the stack of one error. */
export interface AddedFrames {
  /** Gives them as they are now. */
  list(): string[];
  /** As they were last written. */
  text: string;
  /** The getter that will write them, while the stack has one. */
  getter?: () => string;
}

/** Has the frames written when the stack is next read, in place of those that it was given before. */
export function writeWhenRead(error: object, added: AddedFrames): void {
  try {
    if (added.getter && Object.getOwnPropertyDescriptor(error, 'stack')?.get === added.getter) return;
    const { stack } = error as Error;
    // The setter of a frozen error's stack may still work.
    if (typeof stack !== 'string' || Object.isFrozen(error) || !Reflect.set(error, 'stack', stack)) return;
    const at = stack.lastIndexOf(added.text);
    const base = at < 0 ? stack : stack.slice(0, at) + stack.slice(at + added.text.length);

    const set = (value: unknown): void => void Reflect.defineProperty(error, 'stack', { value, writable: true });
    const get = (added.getter = () => {
      const lines = added.list().map(frame => (hasAtFrames() ? `\n${frame}` : `${frame}\n`));
      added.text = (lines.length && !hasAtFrames() && /.$/.test(base) ? '\n' : '') + lines.join('');
      set(base + added.text);
      return base + added.text;
    });
    Object.defineProperty(error, 'stack', { get, set, configurable: true });
  } catch {
    // It is left as it is.
  }
}
