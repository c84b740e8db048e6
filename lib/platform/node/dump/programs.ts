import type { Handle } from '../../../core/lowlevel.js';

/** The tasks of `main`. A dump has them first, and finds them even without the inspector. */
export const programs = new Set<Handle>();
