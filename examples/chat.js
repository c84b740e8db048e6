// Streams answers through the `openai` SDK, two at a time, with retries and an idle limit. The server is a local one.
import { CPromise, limiter, poll } from 'cpromise';
import { main } from 'cpromise/node';
import OpenAI from 'openai';
import { serveChat } from './chat-server.js';

const IDLE_MS = 500;

/** An ordinary async function. All that it needs of cpromise is in its second argument. */
async function complete(openai, prompt, { signal, timeout }) {
  timeout(IDLE_MS);
  const body = { model: 'echo', stream: true, messages: [{ role: 'user', content: prompt }] };
  let text = '';
  for await (const { choices } of await openai.chat.completions.create(body, { signal })) {
    timeout(IDLE_MS);
    text += choices[0].delta.content;
  }
  // At an abort the SDK ends its stream as if that were complete.
  signal.throwIfAborted();
  return text;
}

main(function* () {
  const server = yield* serveChat();
  // The SDK's own retries would sleep in a place of the limiter.
  const openai = new OpenAI({ baseURL: server.url, apiKey: 'none', maxRetries: 0 });
  const run = limiter({ concurrency: 2 });
  const ask = prompt => CPromise.retry(() => run(scope => complete(openai, prompt, scope)), { delay: 10, retries: 5 });

  const prompts = ['one', 'fail once', 'stall once', 'two words', 'hang once', 'three more words'];
  console.log((yield* CPromise.all(prompts.map(ask))).join('\n'));

  const endless = CPromise.all(['forever a', 'forever b', 'forever c', 'forever d'].map(ask));
  yield* poll(() => server.countOpen() === 2, { interval: 5 });
  yield* endless.cancelAndWait('the user left');
  yield* poll(() => !server.countOpen(), { interval: 5, timeout: 5000 }).canceled();
  console.log(`at most ${server.mostAtOnce} requests at once, and ${server.countOpen()} open after the cancel`);
});
