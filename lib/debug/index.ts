// The entry `cpromise/debug`. To import it turns mistakes that would be silent into warnings. It changes nothing that the
// program does.
import { noteCleanups } from './cleanups.js';
import { watchEscapes } from './escapes.js';
import { watchCaches } from './poisoned-caches.js';
import { noteSites } from './sites.js';
import { watchStragglers } from './stragglers.js';
import { watchCatches } from './swallowed-cancels.js';
import { watchWaits } from './unused-waits.js';

// Hooks are called in this order, and the watchers read what has been noted.
noteSites();
noteCleanups();

watchEscapes();
watchStragglers();
watchWaits();
watchCaches();
watchCatches();
