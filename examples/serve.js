import { createServer } from 'node:http';
import { currentScope, once } from 'cpromise';

/** Serves `handler` on loopback until the running task ends, and gives the server's URL. */
export function* serve(handler, port = 0) {
  const server = yield* currentScope().use(
    function* () {
      const server = createServer(handler).listen(port, '127.0.0.1');
      yield* once(server, 'listening');
      return server;
    },
    server => new Promise(resolve => server.close(resolve).closeAllConnections()),
  );
  return `http://127.0.0.1:${server.address().port}`;
}
