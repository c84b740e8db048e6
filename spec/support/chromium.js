import { chromium } from 'playwright-core';
import { findProgram } from './find-program.js';

/** Starts the Chromium that the variable CHROMIUM names, or else the first on the PATH. */
export function launchChromium() {
  const executablePath = findProgram('CHROMIUM', ['chromium', 'chromium-browser', 'google-chrome']);
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
