// `wait(work)` without `yield*` waits for nothing, and is always truthy.
import { nextMicrotask } from '../base/host/globals.js';
import { type Handle, observe, whenSettled } from '../core/lowlevel.js';
import { taskAround } from './origins.js';
import { report } from './report.js';
import { siteOfIterator } from './sites.js';

/** A task may never end. It is judged after this many steps in which it has used no wait that it had kept. */
const MOST_STEPS = 200;

/** The waits that one task has made and not yielded, each with the step in which it was made. */
interface Kept {
  waits: Map<{ readonly done: boolean | undefined }, number>;
  step: number;
  idleSince: number;
}

const keptByTask = new WeakMap<Handle, Kept>();
const keptByWait = new WeakMap<object, Kept>();

function judge({ waits }: Kept): void {
  for (const wait of waits.keys()) {
    if (wait.done !== undefined) continue;
    const culprit = { name: 'anonymous', site: siteOfIterator(wait), start: [], origin: null };
    report(
      'wait',
      culprit,
      where => `the wait() ${where} was never yielded, so nothing was waited for. Write yield* wait(…).`,
    );
  }
  waits.clear();
}

function keptBy(task: Handle): Kept {
  if (!keptByTask.has(task)) {
    const kept: Kept = { waits: new Map(), step: 0, idleSince: 0 };
    keptByTask.set(task, kept);
    whenSettled(task, () => {
      keptByTask.delete(task);
      // A cancel or a failure may have come before the line that would have yielded it.
      if (!task.isRejected && !task.isCanceled && kept.waits.size) nextMicrotask(() => judge(kept));
    });
  }
  return keptByTask.get(task)!;
}

/** Warns of a `wait()` that is never yielded. */
export function watchWaits(): void {
  observe({
    beforeYield(wait) {
      const task = taskAround();
      if (!task?.isPending) return;
      const kept = keptBy(task);
      if (!kept.waits.size) kept.idleSince = kept.step;
      kept.waits.set(wait, kept.step);
      keptByWait.set(wait, kept);
    },
    afterYield(task, result) {
      const maker = keptByWait.get(result);
      if (maker && maker.waits.get(result as never) !== maker.step) maker.idleSince = maker.step;
      maker?.waits.delete(result as never);

      const kept = keptByTask.get(task);
      if (kept && ++kept.step - kept.idleSince > MOST_STEPS) judge(kept);
    },
  });
}
