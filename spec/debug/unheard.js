// Turns the debug mode on for the other specs, which must pass as ever. Many make mistakes on purpose, so it is not heard.
import '../../lib/debug/index.ts';
import { CPromise } from '../support/index.js';

beforeEach(() => {
  const { onWarning } = CPromise.configure({});
  CPromise.configure({ onWarning: message => message.startsWith('cpromise: debug: ') || onWarning(message) });
});
