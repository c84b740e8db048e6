// Sends requests for each message from measure.js, and answers with how many got the expected text. It has a process of
// its own, so that its work does not count as the server's.
import { connect } from 'node:net';

const REQUEST = 'GET / HTTP/1.1\r\nHost: localhost\r\n\r\n';

/** Sends `count` requests on one connection, `atOnce` of them before it waits for their answers. */
async function converse({ port, count, atOnce, expected }) {
  const socket = connect(port, '127.0.0.1').setEncoding('latin1');
  let [answered, rest] = [0, ''];
  socket.write(REQUEST.repeat(atOnce));
  for await (const chunk of socket) {
    const parts = (rest + chunk).split(expected);
    rest = parts.pop();
    answered += parts.length;
    if (answered === count) break;
    if (parts.length && answered % atOnce === 0) socket.write(REQUEST.repeat(atOnce));
  }
  return answered;
}

process.on('disconnect', () => process.exit());
process.on('message', async ({ connections, ...each }) => {
  const counts = await Promise.all(Array.from({ length: connections }, () => converse(each)));
  process.send(counts.reduce((a, b) => a + b));
});
