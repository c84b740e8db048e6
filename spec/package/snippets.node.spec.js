import { runSnippets } from '../support/run-snippets.js';

describe('the docs', () => runSnippets({ isDebug: false }));
