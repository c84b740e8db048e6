import { createRequire } from 'node:module';
import { join } from 'node:path';
import { ROOT } from './process.js';

/** The large tools that `npm ci --prefix .ci/tools` installs. */
export const TOOLS = join(ROOT, '.ci/tools/node_modules');

export const requireTool = createRequire(join(TOOLS, '../package.json'));
