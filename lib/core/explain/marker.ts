// Asks a suspended task where it waits, for the tools that cannot wait until an error is thrown in. The marker does no
// harm to a generator, but code that wraps one sees it.
import { withFrameLimit } from '../../base/stacks/frames.js';
import { Flag } from '../state/flags.js';
import type { Node } from '../state/node.js';
import { stepsOf } from '../state/work.js';
import { framesAt, mayBeCut, SITE_FRAMES, throwInto, WHERE, type Whereabouts } from './site.js';
import { withoutClass } from './waypoint.js';

// Each frame costs about a microsecond, and most tasks delegate to no other generator.
const FEW_FRAMES = 4;

function ask(task: Node, limit: number): { frames: string[]; isWhole: boolean } {
  const steps = stepsOf(task)!;
  try {
    const { site } = withFrameLimit(limit, () => throwInto(steps, WHERE)) as Whereabouts;
    const frames = framesAt(site);
    return { frames, isWhole: !mayBeCut(frames, site) };
  } catch {
    return { frames: [], isWhole: true };
  }
}

/** The frames of the `yield*` at which a task waits, innermost first. A plain `yield` has none. */
export function placesOf(task: Node): string[] {
  if (!(task.flags & Flag.Locatable) || task.flags & Flag.Running) return [];
  const { frames, isWhole } = ask(task, FEW_FRAMES);
  return withoutClass(isWhole ? frames : ask(task, SITE_FRAMES).frames);
}
