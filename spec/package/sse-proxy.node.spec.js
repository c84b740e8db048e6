import { once } from 'node:events';
import { get } from 'node:http';
import { text } from 'node:stream/consumers';
import { expect, failure, sleep } from '../support/index.js';
import { DEBUG, startNode } from '../support/process.js';
import { serve, until } from '../support/server.js';

const lastWords = words => `event: error\ndata: ${words}\n\n`;

describe('examples/sse-proxy.js', () => {
  let upstream, feeds, proxy;

  async function start(...args) {
    proxy = startNode([...DEBUG, 'examples/sse-proxy.js', ...args]);
    await until(() => proxy.output.stdout.includes('\n'));
    proxy.url = /http\S+/.exec(proxy.output.stdout)[0];
  }

  /** A new client's response, which is not read until it is asked to, and the upstream's for that client. */
  async function connect(headers) {
    const index = feeds.length;
    const [client] = await once(get(proxy.url, { agent: false, headers }), 'response');
    await until(() => feeds[index]);
    return { client, feed: feeds[index] };
  }

  async function stop(stderr = '') {
    proxy.child.kill('SIGTERM');
    const result = await proxy.result;
    expect(result).to.include({ code: 0, stderr });
    expect(result.stdout).to.match(/stopped\n$/);
  }

  beforeEach(async () => {
    feeds = [];
    upstream = await serve((_, response) => feeds.push(response));
  });
  afterEach(() => (proxy.child.kill('SIGKILL'), upstream.close()));

  it('relays whole events, however they are cut, to the end', async () => {
    await start(upstream.url);
    const { client, feed } = await connect({ 'last-event-id': '7' });
    const bytes = Buffer.from('data: é\r\n\r\nid: 8\ndata: two\n\ndata: unfinished');
    for (const part of [bytes.subarray(0, 7), bytes.subarray(7, 11), bytes.subarray(11)])
      await sleep(5, feed.write(part));
    feed.end();
    expect([await text(client), feed.req.headers['last-event-id']]).to.eql(['data: é\n\nid: 8\ndata: two\n\n', '7']);
    await stop();
  });

  it('lets a slow client hold the upstream back, for longer than the idle limit, and loses nothing', async () => {
    await start(upstream.url, '--idle', '1000');
    const { client, feed } = await connect();
    const event = `data: ${'x'.repeat(65_528)}\n\n`;
    const most = 4000;
    let sent = 0;
    for (let isHeld = false; !isHeld && sent < most; sent++) {
      if (!feed.write(event)) isHeld = await Promise.race([once(feed, 'drain').then(() => false), sleep(1500, true)]);
    }
    feed.end();
    expect(sent, 'events that the buffers on the way took').to.be.below(most / 4);
    expect((await text(client)).length).to.equal(sent * event.length);
    await stop();
  });

  it('closes the upstream of a client that leaves, and of no other', async () => {
    await start(upstream.url);
    const [leaving, early, staying] = [await connect(), await connect(), await connect()];
    leaving.feed.write('data: one\n\n');
    await once(leaving.client, 'data');
    for (const { client } of [leaving, early]) client.destroy();
    await until(() => leaving.feed.closed && early.feed.closed);
    staying.feed.end('data: still here\n\n');
    expect(await text(staying.client)).to.equal('data: still here\n\n');
    await stop();
  });

  it('gives up an upstream that is silent, before its headers or after', async () => {
    await start(upstream.url, '--idle', '1000');
    const [mute, tired] = [await connect(), await connect()];
    tired.feed.write('data: one\n\n');
    const silent = lastWords('the upstream is silent');
    expect(await Promise.all([text(mute.client), text(tired.client)])).to.eql([silent, `data: one\n\n${silent}`]);
    await until(() => mute.feed.closed && tired.feed.closed);
    await stop('relay: timeout\n'.repeat(2));
  });

  it('tells the client of an upstream that fails, and goes on', async () => {
    await start(upstream.url);
    const { client, feed } = await connect();
    feed.writeHead(500).write('no');
    expect(await text(client)).to.equal(lastWords('the upstream has failed'));
    await until(() => feed.closed);
    await stop('relay: the upstream answered 500\n');
  });

  it('at SIGTERM stops accepting, lets a stream end, cancels the rest after its time, and exits with 0', async () => {
    await start(upstream.url, '--drain', '2000');
    const [quick, endless] = [await connect(), await connect()];
    endless.feed.write('data: one\n\n');
    const stopping = stop();
    await until(() => proxy.output.stdout.includes('draining, with 2 connected'));
    expect((await failure(once(get(proxy.url, { agent: false }), 'response'))).code).to.equal('ECONNREFUSED');
    quick.feed.end('data: last\n\n');
    expect([await text(quick.client), endless.feed.closed]).to.eql(['data: last\n\n', false]);
    expect(await text(endless.client)).to.equal(`data: one\n\n${lastWords('the proxy is stopping')}`);
    await stopping;
  });

  it('has an upstream of its own', async () => {
    await start('--drain', '0');
    const [client] = await once(get(proxy.url, { agent: false }), 'response');
    expect(String((await once(client, 'data'))[0])).to.equal('data: 1\n\n');
    await stop();
  });

  it('refuses bad arguments by name', async () => {
    const refusals = [
      [['--idle', 'soon'], /^--idle must be a whole number/],
      [['--port', '70000'], /^--port must be a whole number up to 65535/],
      [['--speed'], /--speed/],
      [['file:///events'], /^The argument must be an http or https URL/],
      [[upstream.url, 'more'], /^Only one URL/],
    ];
    for (const [args, message] of refusals) {
      const { code, stdout, stderr } = await (proxy = startNode([...DEBUG, 'examples/sse-proxy.js', ...args])).result;
      expect([code, stdout]).to.eql([2, '']);
      expect(stderr).to.match(message);
    }
  });
});
