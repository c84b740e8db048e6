// npm run test:debug
import { runSnippets } from '../support/run-snippets.js';

describe('the docs, in the debug mode', () => runSnippets({ isDebug: true }));
