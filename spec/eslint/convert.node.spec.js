// Each sample is run before and after its conversion, and has to log the same.
import { createRequire } from 'node:module';
import { transformSync } from 'esbuild';
import { expect } from '../support/index.js';
import { dedent, fix, lint, modesOf, typeErrorsOf } from '../support/lint.js';

const RULE = 'convert-async';
const require = createRequire(import.meta.url);
const { CPromise } = require('cpromise');

/** Starts the `main` of a sample. */
function start(code) {
  const log = [];
  const script = transformSync(code, { loader: 'ts', format: 'cjs', target: 'es2022' }).code;
  const sleep = ms => new Promise(resolve => setTimeout(resolve, ms));
  const main = new Function('require', 'module', 'log', 'sleep', `'use strict';${script}; return main`);
  return { log, done: main(require, {}, (...values) => void log.push(...values), sleep)() };
}

async function logOf(code) {
  const { log, done } = start(code);
  return [...log.splice(0), 'started', await done, ...log];
}

const GLOBALS =
  '\ndeclare const log: (...values: unknown[]) => void, sleep: (ms: number) => Promise<void>;\nexport {};';

/** In JavaScript, the sample is linted with these as unknown globals. */
const forMode = (code, mode) => (mode === 'js' ? code : code + GLOBALS);

const converted = (code, mode) => fix(RULE, forMode(dedent(code), mode), mode);

function keeps(title, sample, only) {
  it(title, async () => {
    const code = dedent(sample);
    const expected = await logOf(code);
    const isTyped = typeErrorsOf(code + GLOBALS).length === 0;
    expect(isTyped, 'a sample is for JavaScript alone, or has no type error').to.equal(!only?.includes('js'));
    for (const mode of only ?? modesOf(RULE, code)) {
      const { output, messages } = converted(code, mode);
      expect(
        messages.filter(({ messageId }) => messageId !== 'generator'),
        output,
      ).to.eql([]);
      expect(await logOf(output), output).to.eql(expected);
      if (mode !== 'js') expect(typeErrorsOf(output), output).to.eql([]);
    }
  });
}

describe('convert-async keeps', () => {
  keeps(
    'each form of a function, its name and its length',
    `
    const early = hoisted(1);
    async function hoisted(a = 0) { return a; }
    const arrow = async (a = 1) => ({ a });
    const commented = async () => /* first */ ( // second
      2
    );
    const expression = async function () { 'use strict'; return 3; };
    const object = { async method() { return 4; }, async ['a-b']() { return 5; }, async delete() { return 6; }, async async() { return 7; } };
    class Shop {
      count = 1
      async ['computed']() {}
      static async open() { return 8; }
      async #hidden() { return 9; }
      field = async () => this.#hidden();
    }
    async function main() {
      log(hoisted.name, arrow.name, expression.length);
      log(await early, await arrow(), await commented(), await expression(), await Shop.open(), await new Shop().field());
      log(await object.method(), await object['a-b'](), await object.delete(), await object.async());
    }
  `,
  );

  keeps(
    'an array, a generator and a function as values',
    `
    const call = () => log('called');
    function* steps() { log('run'); }
    async function main() {
      const [list, object] = [[call], steps()];
      log((await list) === list, (await object) === object, (await steps) === steps);
      try {} finally { log((await list) === list, (await call) === call, typeof (await steps())); }
      return (await (async () => object)()) === object;
    }
  `,
  );

  keeps(
    'the meaning of each operator around an await',
    `
    const two = async () => 2, maker = async () => () => 1, klass = async () => Map;
    async function main() {
      log(await two() + 1, -await two(), typeof await two(), await two() ? 'a' : 'b', await await two())
      await two() && log('no semicolon')
      log((await maker())(), new (await klass())().size, \`\${await two()}\`, [...await Promise.all([two()])], await(log(), two()));
      const { a = await two() } = { a: undefined };
      class Keyed { [await two() + 'x']() {} }
      return await // why
        a ?? Keyed;
    }
  `,
  );

  keeps(
    'the text of templates and strings',
    `
    async function main() {
      for await (const item of [1]) {
        log(\`a
          \${await item}

        b\`, 'c\\
          d');
      }
    }
  `,
  );

  keeps(
    'what a name stands for',
    `
    const wait = 1, CPromise = 2, iterate = 3, reader = 4, step = 5, self = 6;
    const load = () => 'outer';
    const api = {
      async load() { return load(); },
      async wait() { return (async () => await wait)(); },
      async Promise() { return await 1; },
    };
    async function own() { return own.name; }
    async function hiding(Promise = 7) { return await Promise; }
    async function main() {
      for await (const item of [reader]) log(item, step, self, CPromise, iterate);
      log(await api.load(), await api.wait(), await api.Promise(), await own(), await hiding());
    }
  `,
  );

  keeps(
    'this, also where there is none',
    `
    class Counter {
      count = 1;
      async add() { const inner = async () => ++this.count; return (await inner()) && this; }
      async optional() { return this?.count; }
      async tested() { return this ? this.count : 'none'; }
      async other() { return new (class { own = this; })().own === this; }
    }
    async function forwarding() { return (function () { return this; }).call(this); }
    async function main() {
      const counter = new Counter(), { optional, tested } = counter;
      log((await counter.add()) === counter, await optional(), await tested(), await counter.other());
      log(await forwarding(), await forwarding.call(5));
    }
  `,
    ['js'],
  );

  keeps(
    'arguments',
    `
    async function count(a, args) {
      const later = async () => arguments.length;
      const own = function () { return arguments.length; };
      return [await later(), own(), { arguments }.arguments[2], { arguments: arguments[0] }, args];
    }
    const main = () => count(1, 2, 3);
  `,
    ['js'],
  );

  const SUPER = `
    class Base {
      stored = 1;
      get size() { return this.stored; }
      set size(size) { this.stored = size; }
      async save(text = '') { return text + this.stored; }
    }
    const key = 'save';
    class Derived extends Base {
      async save() {
        const before = super.size;
        super.size = await 2;
        const inner = async () => super.save('inner');
        return [before, super.size, await super.save('a'), await super[key]('b'), await super.save?.('c'), await inner()].join();
      }
    }
    const main = () => new Derived().save();
  `;
  keeps('super', SUPER);

  keeps(
    'a call of a method that the base may lack',
    `
    const object = { async save(isChained) { return isChained ? super.save() : super.save?.(); } };
    const main = () => object.save();
  `,
    ['js'],
  );

  keeps(
    'overloads, generics, literal types and overrides',
    `
    function parse(text: string): Promise<number>;
    function parse(text: string[]): Promise<number[]>;
    async function parse(text: string | string[]): Promise<number | number[]> {
      return Array.isArray(text) ? text.map(Number) : Number(text);
    }
    async function call<T>(fn: () => T | PromiseLike<T>): Promise<T> { return await fn(); }
    class Base<T> {
      constructor(protected value: T) {}
      async state(): Promise<{ kind: 'open'; value: T }> { return { kind: 'open', value: this.value }; }
      async same(): Promise<this> { return this; }
      async pick<K>(key: K): Promise<K> { return key; }
    }
    class Derived extends Base<number> {
      override async pick<K>(key: K): Promise<K> { return (await super.pick(key)) as K; }
    }
    async function main() {
      const [one]: number[] = await parse(['1']);
      log(one, await call(() => [() => 1].length), await (await new Derived(2).same()).state(), await new Derived(2).pick(3));
    }
  `,
  );

  keeps(
    'an override of a method that has no return type',
    `
    class Base { async save() { return 'base'; } load = async () => 1; }
    class Derived extends Base {
      override async save(): Promise<string> { return super.save(); }
      override load = async (): Promise<number> => 2;
    }
    const main = () => new Derived().save();
  `,
    ['typed'],
  );

  keeps(
    'what a test has shown about a resource in a finally',
    `
    class Pool {
      connection?: { close(): Promise<void> } = { close: async () => log('closed') };
      async run(file?: { close(): Promise<void> }) {
        let handle;
        try {
          handle = this.connection!;
        } finally {
          if (this.connection) await this.connection.close();
          if (handle) await handle.close();
          await sleep(await Promise.resolve(1));
          await file?.close();
        }
      }
    }
    const main = () => new Pool().run();
  `,
    ['typed'],
  );

  keeps(
    'the type of a function that waits for itself',
    `
    async function countdown(n: number) { if (n) await countdown(n - 1); log(n); }
    const ping = async (n: number) => { if (n) await pong(n - 1); }, pong = async (n: number) => { await ping(n); };
    const visitor = { async visit(n: number) { if (n) await this.visit(n - 1); } };
    async function main() { await sleep(0); await countdown(2); await ping(1); await visitor.visit(1); }
  `,
  );

  keeps(
    'the result type of such a function, with types',
    `
    const client = { retry: [1].map(async n => { await sleep(n); return 'done'; }) };
    async function size(n: number) { if (n) await size(n - 1); return { Size: n }; }
    const main = async () => (await size(1)).Size.toFixed() + await client.retry[0];
  `,
    ['typed'],
  );

  keeps(
    'a promise of nothing',
    `
    async function main(): Promise<void> { return new Promise(resolve => resolve()); }
  `,
  );

  keeps(
    'the types in a loop over pages, and of a callback',
    `
    const load = async (cursor?: number): Promise<{ next?: number }> => (cursor ? {} : { next: 1 });
    const pause: () => Promise<void> = async () => new Promise(resolve => resolve());
    async function main() {
      await pause();
      let cursor: number | undefined = undefined;
      for (;;) {
        const { next } = await load(cursor);
        if (!next) return cursor;
        cursor = next;
      }
    }
  `,
    ['typed'],
  );

  const ROWS = `async function* rows() { try { for (const row of [1, 2, 3]) { log('read'); yield row; } } finally { await sleep(1); log('closed'); } }`;

  keeps(
    'when a for await reads and closes',
    `
    ${ROWS}
    async function first() { for await (const row of rows()) return row; }
    async function main() {
      await sleep(0);
      outer: for await (const a of rows()) {
        for await (const b of rows()) {
          if (a === 2) break outer;
          if (b === 2) continue outer;
          await sleep(1);
          log(a, b);
        }
      }
      log('after', await first());
      if (Date.now()) for await (const row of rows()) log(row); else log('never');
      try { for await (const row of rows()) throw row; } catch (error) { log(error); }
      try {} finally { for await (const row of rows()) { log(row); break; } }
      for await (const row of rows()) {}
    }
  `,
  );

  keeps(
    'which items a for await waits for',
    `
    const promises = {
      [Symbol.asyncIterator]: () => ({ next: () => Promise.resolve({ done: false, value: Promise.resolve(1) }) }),
    };
    function* lazily() { try { yield Promise.resolve('a'); log('never'); } finally { log('closed'); } }
    const list = () => [Promise.resolve(2)];
    async function main() {
      await sleep(0);
      for await (const item of promises) { log(typeof item); break; }
      for await (const item of lazily()) { log(item.length); break; }
      for await (const item of list()) log(item + 1);
      const growing = [1];
      for await (const item of growing) if (item < 3) log(growing.push(item + 1));
      for await (const letter of await Promise.resolve('ab')) log(letter);
    }
  `,
  );

  keeps(
    'the variables of a for await',
    `
    async function main() {
      await sleep(0);
      const later = [];
      let id = 0;
      for await (const item of [1, 2]) later.push(() => item);
      for await ({ id } of [{ id: 3 }]) log(id);
      for await (id of [4]) { log(id); }
      for await (const { length = await 1 } of [['abc']]) { const length = 5; log(length); }
      for await (var last of [6]);
      log(later.map(get => get()), last);
    }
  `,
    ['js'],
  );

  keeps(
    'the items of streams, and of a source typed as any',
    `
    import { Readable } from 'node:stream';
    async function main() {
      await sleep(0);
      const stream = Readable.from(['a', 'b']);
      for await (const chunk of stream) { log(chunk); break; }
      log(stream.destroyed);
      for await (const item of JSON.parse('[{"id":1}]')) log(item.id);
    }
  `,
    ['typed'],
  );

  keeps(
    'the end of a statement that has no semicolon',
    `
    const first = async () => { await 1 }
    ['next'].forEach(each => log(each))
    class Shop {
      open = async () => { return 2 }
      *items() { yield 3 }
      size = 4
      async in() { return 5 }
    }
    async function main() {
      log(await first(), await new Shop().open(), [...new Shop().items()], await new Shop().in())
    }
  `,
  );

  keeps(
    'this and arguments in a method that has the name of their variable',
    `
    const idOf = user => user.id;
    const user = { id: 7, async self() { return idOf(this); }, async args() { return arguments.length; } };
    const main = async () => [await user.self(), await user.args(1, 2)];
  `,
    ['js'],
  );

  keeps(
    'the rejection at an error in a parameter, their order, their scope and the length',
    `
    const required = () => { throw new RangeError(); }, outer = 'outer';
    const forms = [
      async ({ id }) => id,
      async function ([first], { id } = null) {},
      async (a, b = required()) => b,
      async (a = log('a'), { b = log('b') } = {}, c = b, d = () => a, ...rest) => [a, b, c, d(), rest],
      async (name = outer.trim()) => { const outer = 'inner'; return name + outer; },
    ];
    class Base { size() { return 2; } }
    class Page extends Base { limit = 1; async load(limit = this.limit, size = super.size(), all = arguments.length) { return [limit, size, all]; } }
    async function main() {
      for (const form of forms) log(form.length, await form().catch(error => error.name));
      log(await new Page().load());
    }
  `,
    ['js'],
  );

  keeps(
    'the types of such parameters',
    `
    interface Query { id: number; kind?: 'a' | 'b' }
    const now = () => 1;
    async function load({ id, kind = 'a' }: Query, { id: other }: Query = { id: 2 }, at: number = now()) {
      const exact: 'a' | 'b' = kind;
      return [id + other + at, exact];
    }
    const call = async <T,>([first]: T[], map: (item: T) => T = [(item: T) => item][0]!): Promise<T> => map(first!);
    const flat = async ({ limit = 5 } = {}) => limit.toFixed();
    class Page { size = 3; async load({ id }: Query, size: number | undefined = this.size) { return id + size + this.size; } }
    async function main() {
      log(await load({ id: 1 }), await call(['x']), await flat(), await new Page().load({ id: 1 }));
      log(await Promise.all([{ id: 1 }].map(async ({ id }) => id.toFixed())));
    }
  `,
  );

  keeps(
    'the type that a parameter has from its default',
    `
    const load = async (at = Date.UTC(2000), { page: { size } } = { page: { size: 1 } }) => at + size;
    const main = async () => [await load(), await load(1, { page: { size: 2 } })];
  `,
    ['typed'],
  );

  keeps(
    'what a break does to its source',
    `
    const writes: unknown[] = [];
    async function audit() { await sleep(20); log('audited'); }
    async function* pages() { try { for (;;) yield writes.push(audit()); } finally { throw new Error('close'); } }
    const slow = () => new ReadableStream({ pull: out => out.enqueue(1), cancel: () => sleep(400).then(() => log('closed')) });
    async function main() {
      try { for await (const page of pages()) break; } catch (error) { log(String(error)); }
      try { for await (const page of pages()) throw new Error('body'); } catch (error) { log(String(error)); }
      await Promise.all(writes);
      for await (const item of slow()) break;
      log('after');
    }
  `,
    ['typed'],
  );

  it('the size of its fixes in step with that of the file', () => {
    const fileOf = length => Array.from({ length }, (_, at) => `async function f${at}() { await get(); }`).join('\n');
    const sizeOf = length => lint(RULE, fileOf(length), 'js').reduce((sum, { fix }) => sum + fix.text.length, 0);
    expect(sizeOf(600) / sizeOf(60)).to.be.below(12);
    const { output, messages } = fix(RULE, fileOf(600), 'js');
    expect([messages, output.match(/import/g)]).to.eql([[], ['import']]);
  });

  it('all of a file with many functions, and deep ones', () => {
    const many = Array.from(
      { length: 30 },
      (_, at) => `async function f${at}() { ${['', 'await 1', 'for await (a of b);'][at % 3]} }`,
    );
    const { messages } = fix(RULE, [...many, `${'(async () => await '.repeat(6)}1${')'.repeat(6)}`].join('\n'), 'js');
    expect(messages).to.eql([]);
  });
});

describe('convert-async writes', () => {
  it('a return type around a bare parameter, but none that the file cannot name', () => {
    const bare =
      'const again: (n: number) => void = async n => { await more(n); }, more = async n => { await more(n); };';
    expect(converted(bare, 'untyped').output).to.include('void = n => ').and.include('more = (n): Promise<void> => ');
    const foreign = `import { unnamed } from './other.js'; async function f() { await f(); return unnamed; }`;
    expect(converted(foreign, 'typed').output).to.include('function f() {');
  });

  for (const call of [
    "test('saves', async ({ page }) => {})",
    "test.each([1])('saves', async ({ page }) => {})",
    'base.extend({ user: [async ({ page }, use) => {}, { auto: true }] })',
    'CPromise.from(async ({ page }) => {})',
  ]) {
    it(`the pattern where it is, in ${call}`, () => {
      expect(converted(`import CPromise from 'cpromise'; ${call};`, 'js').output).to.match(
        /\(\{ page \}(, use)?\) => CPromise\.from/,
      );
    });
  }

  it('a named generator, in the layout of the file', () => {
    const code =
      'export class A {\r\n\tasync save(id) {\r\n\t\t// why\r\n\r\n\t\treturn await this.put(<this.Row title="a\r\nb" />);\r\n\t}\r\n}';
    expect(fix(RULE, code, 'js').output.split('\r\n')).to.eql([
      "import { CPromise, wait } from 'cpromise';",
      '',
      'export class A {',
      '\tsave(id) {',
      '\t\treturn CPromise.run(function* save() {',
      '\t\t\t// why',
      '',
      '\t\t\treturn yield* wait(Promise.resolve(this.put(<this.Row title="a',
      'b" />)));',
      '\t\t}, { context: this });',
      '\t}',
      '}',
    ]);
  });

  for (const [operand, typed, untyped = `wait(Promise.resolve(${operand}))`] of [
    ['sleep(1)', 'wait(sleep(1))'],
    ['(1 as number | PromiseLike<number>)', 'wait(Promise.resolve((1 as number | PromiseLike<number>)))'],
    ['JSON.parse("")', 'wait(Promise.resolve(JSON.parse("")))'],
    ['Promise.all([])', 'wait(Promise.all([]))', 'wait(Promise.all([]))'],
    ['new Promise(run)', 'wait(new Promise(run))', 'wait(new Promise(run))'],
    ['CPromise.delay(1)', 'CPromise.delay(1)', 'CPromise.delay(1)'],
  ]) {
    it(`await ${operand} as yield* ${typed}`, () => {
      const code = `import { CPromise } from 'cpromise'; async () => await ${operand};`;
      expect(converted(code, 'typed').output).to.include(`return yield* ${typed};`);
      expect(converted(code, 'untyped').output).to.include(`return yield* ${untyped};`);
    });
  }
});

describe('convert-async leaves and reports', () => {
  for (const [code, messageId, mode = 'untyped'] of [
    ['async function* rows() { await 1; }', 'generator'],
    ['async function f() { await using file = open(); }', 'using'],
    ['async function f() { for await (await using file of files); }', 'using'],
    [`async function f() { 'use server'; }`, 'server'],
    [`'use server'; export async function f() {}`, 'server'],
    [`import CPromise from 'cpromise'; CPromise.promisify(async (id, options) => {});`, 'promisified'],
    ['class A extends B { async f() { super.count++; } }', 'unreachable'],
    ['class A extends B { async f() { super.count += 1; } }', 'unreachable'],
    ['class A extends B { async f() { const key = 1; super[key](); } }', 'unreachable'],
    ['class A extends B { constructor() { (async () => super())(); } }', 'unreachable'],
    ['function A() { return async () => new.target; }', 'unreachable'],
    ['async function f() { eval("this"); }', 'unreachable'],
    ['class A extends B { constructor() { const p = (async () => (await 1, this.a))(); super(); } }', 'unreachable'],
    ['async function f(a) { var a = a || 1; }', 'redeclared'],
    [`async function f() { 'worklet'; }`, 'server'],
    ['page.evaluate(async () => {});', 'elsewhere'],
    ['page.$$eval("a", links => links.map(async () => {}));', 'elsewhere'],
    ['async function f() {} const same = f; browser.execute(same);', 'elsewhere'],
    ['chrome.scripting.executeScript({ func: async () => {} });', 'elsewhere'],
    ['const send = fn => post(`(${fn})()`); send(async () => {});', 'elsewhere'],
    ['class A { async f() {} start() { post(this.f.toString()); } }', 'elsewhere'],
    ['post("(" + async function () {});', 'elsewhere'],
    ['post(String(async () => {}));', 'elsewhere'],
    ['vi.mock("./a", () => ({ load: async () => 1 }));', 'elsewhere'],
    ['const AsyncFunction = (async () => {}).constructor;', 'inspected'],
    ['Object.getPrototypeOf(async function () {});', 'inspected'],
    ['import { mapLimit } from "async"; mapLimit(items, 2, async item => item);', 'inspected'],
    ['async function f() { storage.enterWith(1); }', 'store'],
    ['async function f() { using scope = storage.withScope(1); }', 'store'],
    ['const logIn = () => storage.enterWith(1); async function f() { logIn(); }', 'store'],
    ['async function f(at = Date.now()) {}', 'parameter'],
    ['async function f(...[{ id }]) {}', 'parameter'],
    ['async function f(yield) { return yield; }', 'sloppy', 'cjs'],
    ['async function f(a, { b }) { a = b; return arguments[0]; }', 'sloppy', 'cjs'],
    ['var f = 1; { async function f() {} }', 'sloppy', 'cjs'],
  ]) {
    it(code, () => {
      const { output, messages } = fix(RULE, code, mode);
      expect([output, messages.map(each => each.messageId)]).to.eql([code, [messageId]]);
    });
  }

  for (const code of [
    'db.transaction().execute(async () => {});',
    'html`<a @click=${async () => {}}>`;',
    'page.exposeFunction("save", async () => {});',
    'async function f() { Sentry.withScope(scope => report(scope)); }',
    'class A extends B { constructor() { super(); this.f = async () => this.a; } }',
  ]) {
    it(`nothing in ${code}`, () => expect(fix(RULE, code, 'js').messages).to.eql([]));
  }

  it('nothing at the top of a module', () => {
    expect(lint(RULE, 'await 1; for await (const a of b);', 'js')).to.eql([]);
  });
});

describe('after convert-async, a cancel', () => {
  const program = `
    async function* stalled() { yield 1; await new Promise(() => {}); }
    async function close(name) { await sleep(5); log(name); }
    async function work() {
      try {
        for await (const row of stalled()) log(row);
        log('never');
      } finally {
        await close('file');
        for await (const name of ['a', 'b']) await close(name);
      }
    }
    async function main() { await work(); log('never'); }
  `;

  for (const mode of ['typed', 'js']) {
    for (const [moment, isDue] of Object.entries({
      'a stalled read': log => log.includes(1),
      'the cleanup': log => log.includes('file'),
    })) {
      it(`in ${moment} stops the rest, and lets a finally finish (${mode})`, async () => {
        const source =
          moment === 'the cleanup'
            ? program.replace('await new Promise(() => {});', '').replace("log('never');", '')
            : program;
        const { log, done } = start(converted(source, mode).output);
        while (!isDue(log)) await CPromise.delay(1);
        await done.cancelAndWait();
        while (!log.includes('b')) await CPromise.delay(1);
        expect([done.isCanceled, log]).to.eql([true, [1, 'file', 'a', 'b']]);
      });
    }
  }
});

describe('after convert-async, a cancel in the step "work"', () => {
  async function logAfterCancel(body, at = 'work') {
    const { log, done } = start(
      converted(
        `async function step(name) { log(name); await sleep(20); log(name + ' ended'); }
        const db = { query: step, connect: () => step('connect').then(() => db) };
        async function main() { ${body} }`,
        'js',
      ).output,
    );
    while (!log.includes(at)) await CPromise.delay(1);
    await done.cancelAndWait();
    return log.join(', ');
  }
  const WORK = `await step('work');`;
  const UNDO = `await step('undo');`;

  for (const handler of [
    `${UNDO} throw error;`,
    `try { ${UNDO} } catch {} return Promise.reject(error);`,
    `if (error) { for await (const name of ['undo']) await step(name); throw error; } else throw error;`,
    `switch (1) { case 0: throw error; default: ${UNDO} throw error; }`,
    `try { ${UNDO} } finally { throw error; }`,
  ]) {
    it(`runs a catch that always throws: ${handler}`, async () => {
      expect(await logAfterCancel(`try { ${WORK} } catch (error) { ${handler} }`)).to.equal('work, undo, undo ended');
    });
  }

  it('runs such a handler of a chain', async () => {
    const body = `await step('work').catch(async error => { ${UNDO} await step('unlock'); throw error; });`;
    const log = await logAfterCancel(body);
    expect(log).to.equal('work, undo, undo ended, unlock, unlock ended');
  });

  for (const handler of [
    `${WORK} if (error) return; throw error;`,
    `${WORK} if (error) continue; throw error;`,
    `${WORK} switch (1) { case 1: break; default: throw error; }`,
    `${WORK} try { throw error; } catch {}`,
  ]) {
    it(`stops a catch that may go on: ${handler}`, async () => {
      expect(await logAfterCancel(`for (;;) try { throw 1; } catch (error) { ${handler} }`)).to.equal('work');
    });
  }

  it('lets what opens a transaction end, and undoes it', async () => {
    const body = `const client = await db.connect(); await client.query('BEGIN');
      try { ${WORK} } catch (error) { await client.query('ROLLBACK'); throw error; }`;
    const rest = 'BEGIN, BEGIN ended, work, ROLLBACK, ROLLBACK ended';
    expect(await logAfterCancel(body, 'connect')).to.equal(`connect, connect ended, ${rest}`);
    const inside = `let client; try { client = await db.connect(); ${WORK} } finally { await client?.query('close'); }`;
    expect(await logAfterCancel(inside, 'connect')).to.equal('connect, connect ended, work, close, close ended');
  });

  it('stops any other wait before a try, and one that would leave a loop no checkpoint', async () => {
    expect(await logAfterCancel(`${WORK} try { await 1; } finally { ${UNDO} }`)).to.equal('work');
    expect(await logAfterCancel(`for (;;) { await db.connect(); try {} finally {} }`, 'connect')).to.equal('connect');
  });
});
