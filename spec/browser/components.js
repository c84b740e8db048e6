// What the components of docs/react.md must do in a browser. It is checked with the React Compiler and without.
import { snippetsOf } from '../support/docs.js';
import { errors, expect, take } from '../support/index.js';
import { until } from '../support/server.js';

const MAIN = `import { StrictMode } from 'react';
  import { createRoot } from 'react-dom/client';
  import { flushSync } from 'react-dom';
  import Page from './page.js';
  const root = createRoot(document.getElementById('app'));
  window.show = props => flushSync(() => root.render(<StrictMode><Page {...props} /></StrictMode>));
  window.show();
  window.unmount = () => root.unmount();`;

/** The source of the component of that name. */
export const componentOf = name =>
  snippetsOf('docs/react.md').find(({ source }) => source.includes(`export default function ${name}(`)).source;

const filesOf = (names, size) => [...names].map(name => ({ name, mimeType: 'text/plain', buffer: Buffer.alloc(size) }));

/** What a search box does in any framework. */
export async function expectSearch({ page, request, requests, shows }) {
  await shows('idle');
  await page.fill('input', 'c');
  await shows('pending');
  const first = await request(1);
  await page.fill('input', 'c&t');
  await until(() => first.isAborted);
  (await request('=c%26t')).answer('<b>cat</b>');
  await shows('<b>cat</b>');

  await page.fill('input', 'dog');
  const last = await request('=dog');
  expect(await page.textContent('output')).to.equal('<b>cat</b>');
  await page.evaluate(() => window.unmount());
  await until(() => last.isAborted);
  expect(requests).to.have.length(3);
}

/** Declares the specs. `open` comes from `useApp`, and `prepare` turns a source into the code to run. */
export function describeComponents(open, prepare = source => source) {
  const mount = source => open({ './main.js': MAIN, './page.js': prepare(source) });

  it('a search box cancels the search before, keeps its result, and stops at an unmount', async () => {
    await expectSearch(await mount(componentOf('Search')));
  });

  it('a save button sends a double click once, and shows that it is pending', async () => {
    const { page, button, request, requests, shows } = await mount(componentOf('Editor'));
    await page.fill('input', 'Buy milk');
    await button('Save').dblclick();
    await shows('pending');
    (await request(1)).answer('');
    await shows('fulfilled');
    expect(requests.map(({ line, body }) => [line, body])).to.eql([['PUT /note', 'Buy milk']]);
  });

  it('a form keeps its text after a Stop and after a failure', async () => {
    const { page, button, request, shows } = await mount(componentOf('Editor'));
    await page.fill('input', 'Buy milk');
    await button('Save').click();
    const first = await request(1);
    await button('Stop').click();
    await shows('canceled');
    await until(() => first.isAborted);
    await button('Save').click();
    (await request(2)).answer('The disk is full', 507);
    await shows('The disk is full');
    expect([(await request(2)).body, await page.inputValue('input')]).to.eql(['Buy milk', 'Buy milk']);
  });

  it('an upload queue sends two files at a time, shows their mean, and stops them all', async () => {
    const { page, button, request, requests, shows } = await mount(componentOf('Uploads'));
    const barIsAt = part => until(async () => (await page.locator('progress').evaluate(bar => bar.value)) === part);
    await page.setInputFiles('input', filesOf('abcd', 2 * 2 ** 20));
    await shows('2 running, 2 waiting');
    (await request('a&offset=0')).answer('');
    await barIsAt(0.125);
    (await request('a&offset=1')).answer('');
    await shows('2 running, 1 waiting');
    await barIsAt(0.25);

    const open = [await request('b&offset=0'), await request('c&offset=0')];
    await button('Stop').click();
    await shows('0 running, 0 waiting');
    await until(() => open.every(({ isAborted }) => isAborted));
    await barIsAt(0.25);
    expect(requests).to.have.length(4);
  });

  it('an upload queue goes on after an unmount', async () => {
    const { page, request } = await mount(componentOf('Uploads'));
    await page.setInputFiles('input', filesOf('abc', 1));
    const first = await request('a&offset=0');
    await page.evaluate(() => window.unmount());
    first.answer('');
    expect([(await request('c&offset=0')).body, first.isAborted]).to.eql(['\0', false]);
  });

  describe('an editor', () => {
    /** Its server stores a text only if the client is still there when it answers. */
    async function openEditor() {
      const app = await mount(componentOf('Autosave'));
      const stored = {};
      async function store(number) {
        const { line, body, answer, isAborted } = await app.request(number);
        if (!isAborted) stored[line.split('/').at(-1)] = body;
        answer('');
      }
      const type = text => app.page.locator('textarea').pressSequentially(text);
      return { ...app, stored, store, type };
    }

    it('stores the last of what is typed during a slow save', async () => {
      const { type, request, requests, store, stored, shows } = await openEditor();
      await type('D');
      await request(1);
      await type('raft');
      await store(1);
      await store(2);
      await shows('fulfilled');
      expect([stored, requests.length]).to.eql([{ notes: 'Draft' }, 2]);
    });

    it('stores the final text of each document when the user switches, and then leaves', async () => {
      const { page, type, request, requests, store, stored } = await openEditor();
      await type('Dear');
      await request(1);
      await page.evaluate(() => window.show({ id: 'list' }));
      await type('Milk');
      await page.evaluate(() => window.unmount());
      for (const number of [1, 2, 3, 4]) await store(number);
      expect([stored, requests.length]).to.eql([{ notes: 'Dear', list: 'Milk' }, 4]);
    });

    it('shows that one document was not saved, though the next was', async () => {
      const { page, type, request, store, shows } = await openEditor();
      await type('a');
      const first = await request(1);
      await page.evaluate(() => window.show({ id: 'list' }));
      await type('b');
      await store(2);
      first.answer('The disk is full', 507);
      await shows('The disk is full');
      await until(() => errors.length);
      expect(take(errors).join()).to.include('The disk is full');
    });
  });

  describe('a Pay button', () => {
    const TIMEOUT = 50;
    const openPay = () => mount(componentOf('Pay').replace('10_000', TIMEOUT));

    it('charges once if it is clicked again after its timeout', async () => {
      const { page, button, request, requests, shows } = await openPay();
      await button('Pay').click();
      const charge = await request(1);
      await page.waitForTimeout(2 * TIMEOUT);
      await button('Pay').dblclick();
      charge.answer('receipt 1');
      await shows('receipt 1');
      expect([requests.length, charge.isAborted]).to.eql([1, false]);
    });

    it('shows an HTTP 500 as a failure, and can then be tried again', async () => {
      const { button, request, shows } = await openPay();
      await button('Pay').click();
      (await request(1)).answer('The bank is down', 500);
      await shows('The bank is down');
      await button('Pay').click();
      (await request(2)).answer('receipt 2');
      await shows('receipt 2');
    });
  });

  it('a listener of an effect hears keys', async () => {
    const { page, shows } = await mount(componentOf('LastKey'));
    await shows('none');
    await page.keyboard.press('k');
    await shows('k');
  });

  it('a stopwatch ticks', async () => {
    const { page } = await mount(componentOf('Stopwatch').replace('1000', '10'));
    await until(async () => Number(await page.textContent('output')) >= 3);
  });

  /** Stops the task that has invalidated the query, while the query loads again. Gives that request. */
  async function stopWhileItReloads({ page, button, requests, request }) {
    await until(async () => {
      // StrictMode aborts the first load, which may or may not have reached the server.
      for (const { answer } of requests.splice(0)) answer('old');
      return (await page.textContent('output')) === 'old';
    });
    await button('Clear').click();
    (await request('DELETE')).answer('');
    const reload = await request(requests.length + 1);
    await button('Stop').click();
    return reload;
  }

  it('a query outlives the task that invalidated it', async () => {
    const app = await mount(componentOf('Note'));
    (await stopWhileItReloads(app)).answer('new');
    await app.shows('new');
  });

  it('a query without detach dies with that task', async () => {
    const reload = await stopWhileItReloads(
      await mount(componentOf('Note').replace('CPromise.detach', 'CPromise.from')),
    );
    await until(() => reload.isAborted);
  });
}
