import { launchChromium } from '../support/chromium.js';
import { runInFirefox } from '../support/firefox.js';
import { bundleMistakes, expectMistakesNamed } from '../support/mistakes.js';
import { serve } from '../support/server.js';

describe('the debug mode, in a bundle', () => {
  let bundle;
  before(async () => (bundle = await bundleMistakes()));

  it('names the mistakes in Chromium', async () => {
    const server = await serve((request, response) =>
      response.end(request.url === '/app.js' ? bundle : '<!doctype html><script src="/app.js"></script>'),
    );
    const browser = await launchChromium();
    try {
      const page = await browser.newPage();
      await page.addInitScript('window.reported = new Promise(resolve => (window.report = resolve))');
      await page.goto(server.url);
      expectMistakesNamed(await page.evaluate('reported'), bundle);
    } finally {
      await browser.close();
      await server.close();
    }
  });

  it('names the mistakes in Firefox', async () => {
    expectMistakesNamed((await runInFirefox([{ content: bundle }])).result, bundle);
  });
});
