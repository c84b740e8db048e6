// A server for chat.js, which streams each prompt back in capitals.
import { json } from 'node:stream/consumers';
import { CPromise, wait } from 'cpromise';
import { forRequest } from 'cpromise/node';
import { serve } from './serve.js';

/** A prompt that starts with `fail`, `hang` or `stall` does that the first time. One with `forever` has no end. */
function* answer(request, response, seen) {
  const prompt = (yield* wait(json(request))).messages[0].content;
  const quirk = seen.has(prompt) ? undefined : prompt.split(' ')[0];
  seen.add(prompt);
  if (quirk === 'fail') return response.writeHead(503).end();
  if (quirk === 'hang') return;
  response.writeHead(200, { 'content-type': 'text/event-stream' });
  do {
    for (const content of prompt.toUpperCase()) {
      response.write(`data: ${JSON.stringify({ choices: [{ index: 0, delta: { content } }] })}\n\n`);
      yield* CPromise.delay(quirk === 'stall' ? Infinity : 2);
    }
  } while (prompt.startsWith('forever'));
  response.end('data: [DONE]\n\n');
}

/** Serves until the running task ends, and counts the requests that are open. */
export function* serveChat() {
  const seen = new Set();
  const exchanges = [];
  // The event `close` comes a turn after the socket has told that the client is gone.
  const isOpen = ({ socket, response }) => !response.writableEnded && !socket.readableEnded && !socket.destroyed;
  const server = { mostAtOnce: 0, countOpen: () => exchanges.filter(isOpen).length };
  server.url = yield* serve((request, response) => {
    exchanges.push({ socket: request.socket, response });
    server.mostAtOnce = Math.max(server.mostAtOnce, server.countOpen());
    forRequest(response, () => answer(request, response, seen));
  });
  return server;
}
