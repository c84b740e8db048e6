import { checkDuration, checkFunction } from '../../base/checks/arguments.js';
import { limitsOf, NO_RUN, optionsOf } from '../../base/checks/options.js';
import { Timer } from '../../base/time/timer.js';
import type { ProgressListener, ProgressOptions } from '../../base/types.js';
import { Flag } from '../state/flags.js';
import { afterSettled, ensureRareState, type Node } from '../state/node.js';
import { bindHandler } from '../state/user-code.js';
import { readProgress } from './flow.js';

/** Subscribes to a node's progress. With `throttle`, the latest report of each period is passed on. */
export function onProgress(node: Node, listener: ProgressListener, options?: ProgressOptions): void {
  const { throttle = 0 } = optionsOf(options);
  checkFunction(listener, 'listener');
  checkDuration(throttle, 'throttle');
  limitsOf(options, NO_RUN);
  const call = bindHandler((report: [number, unknown]) => listener(...report));
  let unsent: [number, unknown] | undefined;
  let period: Timer | undefined;

  function flush(): void {
    const report = unsent;
    period?.stop();
    period = unsent = undefined;
    if (!report) return;
    if (throttle > 0 && !(node.flags & Flag.Settled)) period = new Timer(throttle, flush).run();
    call(report);
  }

  function receive(progress: number, data?: unknown): void {
    unsent = [progress, data];
    if (!period || progress === 1) flush();
  }

  const progress = readProgress(node);
  if (!(node.flags & Flag.Settled)) {
    (ensureRareState(node).onProgress ??= []).push(receive);
    afterSettled(node, flush);
  }
  if (progress) receive(progress);
}
