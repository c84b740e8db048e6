// Writes small async programs from a grammar of ordinary forms. Each has one strand, so that the order of its effects
// does not depend on how many microtasks a step takes. world.js has the functions that they call.

/** Most are names that the converter would like to use itself. */
const NAMES = `a b c load save self args reader step source error options items steps wait iterate currentScope CPromise
  Promise Symbol superName`.split(/\s+/);

/** A seeded source of numbers from 0 to 1: a linear congruential generator, of which only the high bits count. */
function randomOf(seed) {
  let state = Math.imul(seed, 0x9e3779b1) >>> 0;
  return () => (state = (Math.imul(state, 1664525) + 1013904223) >>> 0) / 2 ** 32;
}

/** Gives the text of a script that sets `exports.main`. */
export function programOf(seed) {
  const random = randomOf(seed);
  const chance = share => random() < share;
  const oneOf = list => list[Math.floor(random() * list.length)];
  /** Calls one of the functions in `forms`. The other entries are forms that do not fit. */
  const pick = (...forms) => oneOf(forms.filter(Boolean))();
  const some = (most, make) => Array.from({ length: Math.floor(random() * (most + 1)) }, make);
  const end = chance(0.5) ? ';' : '';
  let serial = 0;
  const next = () => ++serial;

  // A place knows its variables, those that its block has declared, and what may stand in it.
  const deeper = (at, more) => ({ ...at, depth: at.depth - 1, ...more });
  const inBlock = (at, more) => deeper(at, { variables: [...at.variables], declared: new Set(), ...more });
  const inFunction = (at, more) => inBlock(at, { labels: [], isInLoop: false, mayWait: false, ...more });

  function freshName(at) {
    const name = oneOf(NAMES);
    const free = at.declared.has(name) || at.variables.includes(name) ? `v${next()}` : name;
    at.declared.add(free);
    return free;
  }

  function declare(at) {
    const name = freshName(at);
    at.variables.push(name);
    return name;
  }

  function value(at) {
    if (at.depth <= 0) return at.variables.length && chance(0.6) ? oneOf(at.variables) : String(next());
    const inner = () => value(deeper(at));
    return pick(
      () => value({ ...at, depth: 0 }),
      () => `log(${inner()})`,
      () => `[${some(2, inner).join(', ')}]`,
      () => `({ id: ${inner()} })`,
      () => `\`${next()}\n  \${log(${inner()})?.id}\``,
      () => `(${inner()} ${oneOf(['&&', '||', '??', '===', ','])} ${inner()})`,
      () => `(${inner()} ? ${inner()} : ${inner()})`,
      at.hasThis && (() => oneOf(['this.id', 'log(this)', 'this?.id', 'this.id++', '(() => this.id)()'])),
      at.hasArguments && (() => oneOf(['arguments.length', 'arguments[0]'])),
      at.hasSuper && (() => oneOf(['super.name()', 'super.size', `(super.size = ${inner()})`, "super['name']()"])),
      chance(0.1) && (() => `fail(${next()})`),
      at.mayWait && (() => awaited(at)),
      at.mayWait && (() => awaited(at)),
      at.mayWait && (() => oneOf([`typeof ${awaited(at)}`, `!${awaited(at)}`, `(${awaited(at)})?.id`])),
    );
  }

  function awaited(at) {
    const inner = () => value(deeper(at));
    return `await ${pick(
      () => `later(${inner()})`,
      () => `later(${inner()})`,
      () => `(${inner()})`,
      () => `thenable(${inner()})`,
      () => `open(${inner()})`,
      () => `[later(1), () => log('called')]`,
      () => `globalThis.Promise.all([later(${inner()}), ${next()}])`,
      () => `/* why */ // and how\n later(${next()})`,
      chance(0.3) && (() => `failLater(${next()})`),
      at.depth > 1 && (() => call(at)),
      at.depth > 1 && (() => `${call(at)}.${oneOf(['then', 'catch', 'finally'])}(${arrow(at)})`),
      at.depth > 1 && (() => `globalThis.Promise.all([${next()}].map(${arrow(at)}))`),
    )}`;
  }

  function pattern(at) {
    const fallback = () => (chance(0.3) ? ` = ${value(deeper(at, { depth: 1 }))}` : '');
    const part = () => {
      const text = fallback();
      return declare(at) + text;
    };
    return pick(
      () => `{ id: ${part()} }`,
      () => `{ id: ${part()}, ...${declare(at)} }`,
      () => `[${part()}]`,
    );
  }

  function parameters(at) {
    const list = some(2, () => {
      const fallback = chance(0.4) ? ` = ${chance(0.3) ? '{}' : value(deeper(at, { depth: 1 }))}` : '';
      return (chance(0.3) ? pattern(at) : declare(at)) + fallback;
    });
    return `(${[...list, ...(chance(0.1) ? [`...${declare(at)}`] : [])].join(', ')})`;
  }

  const argumentsAt = at =>
    `(${some(2, () =>
      pick(
        () => `{ id: ${next()} }`,
        () => `[${next()}]`,
        () => value(deeper(at, { depth: 1 })),
      ),
    ).join(', ')})`;

  /** The parameters and the body of an async function that is no arrow. */
  function signature(at, more) {
    const inside = inFunction(at, { hasThis: false, hasSuper: false, hasArguments: chance(0.3), ...more });
    return `${parameters(inside)} ${body({ ...inside, mayWait: true })}`;
  }

  function arrow(at) {
    const inside = inFunction(at);
    const head = `async ${chance(0.2) ? declare(inside) : parameters(inside)} =>`;
    inside.mayWait = true;
    return `${head} ${chance(0.3) ? value(inside) : body(inside)}`;
  }

  /** A call of a new async function, which gives its promise. */
  function call(at) {
    const key = oneOf([...NAMES, 'get', 'in', "['a b']"]);
    const access = key.startsWith('[') ? key : `.${key}`;
    const method = more => `async ${key}${signature(at, { hasThis: true, ...more })}`;
    const field = () => arrow({ ...at, hasThis: true, hasSuper: true, hasArguments: false, isInField: true });
    const callee = pick(
      () => `(${arrow(at)})`,
      () => `(async function ${signature(at)})`,
      () => `({ id: ${next()}, ${method()} })${access}`,
      () => `new (class extends Base {\nid = ${next()}${end}\n${method({ hasSuper: true })}\n})()${access}`,
      () => `(class { static id = ${next()}${end}\nstatic ${method()} })${access}`,
      () => `new (class extends Base {\nrun = ${field()}${end || ';'}\n['other'] = 1\n})().run`,
    );
    return callee + argumentsAt(at);
  }

  function loop(at) {
    const label = chance(0.3) ? `loop${next()}` : undefined;
    const source = chance(0.2) ? 'await later(rows())' : oneOf(SOURCES);
    const inside = inBlock(at, { isInLoop: true, labels: [...at.labels, ...(label ? [label] : [])] });
    const head = pick(
      () => `for await (${oneOf(['const', 'let'])} ${chance(0.3) ? pattern(inside) : declare(inside)} of ${source})`,
      () => `for await (const ${declare(inside)} of ${source})`,
      () => `for await (holder.item of ${source})`,
      () => `for (const ${declare(inside)} of await later([1, 2]))`,
      () => `for (let turn = 0; await later(turn < 2); turn++)`,
    );
    return `${label ? `${label}: ` : ''}${head} ${chance(0.2) ? jumpOrLog(inside) + end : body(inBlock(inside, { depth: inside.depth }))}`;
  }

  const jumpOrLog = at =>
    pick(
      () => `log(${value(at)})`,
      () => `return ${value(at)}`,
      () => `throw failure(${next()})`,
      at.isInLoop && (() => 'break'),
      at.isInLoop && (() => oneOf(['break', 'continue']) + ` ${oneOf([...at.labels, ''])}`),
    );

  function attempt(at) {
    const handler = () => {
      const inside = inBlock(at);
      const name = declare(inside);
      return ` catch (${name}) ${body(inside, [`log(${name})${end}`], chance(0.4) ? [`throw ${name}${end}`] : [])}`;
    };
    const finalizer = () => ` finally ${body(inBlock(at))}`;
    return `try ${body(inBlock(at))}${pick(handler, handler, finalizer, () => handler() + finalizer())}`;
  }

  /** Defines a function, and calls it. A throw at the call is told from a rejection. */
  function definition(at) {
    const name = freshName(at);
    const promise = freshName(at);
    const use = [
      `log(${name})${end}`,
      `const ${promise} = started(() => ${name}${argumentsAt({ ...at, mayWait: false })})${end}`,
      `log(await ${promise})${end}`,
    ];
    return pick(
      () => [`const ${name} = ${arrow(at)}${end}`, ...some(1, () => bracketed(at)), ...use],
      () => [...use, `async function ${name}${signature(at)}`],
    );
  }

  /** A statement that would go on from the line before it, if that could be gone on from. */
  const bracketed = at =>
    pick(
      () => `[${next()}].forEach(each => log(each))${end}`,
      () => `(${awaited(at)})?.id${end}`,
      () => `\`${next()}\`.split('').map(each => log(each))${end}`,
    );

  function statements(at) {
    const simple = text => [text + end];
    const assigned = target => {
      const text = value(at);
      return simple(`${oneOf(['const', 'let'])} ${target(at)} = ${text}`);
    };
    const isDeep = at.depth > 0;
    return pick(
      () => simple(`log(${value(at)})`),
      () => simple(awaited(at)),
      () => simple(`${awaited(at)} ${oneOf(['&&', '??'])} log(${next()})`),
      () => assigned(declare),
      () => [...simple('await holder.count++'), bracketed(at)],
      chance(0.3) && (() => assigned(pattern)),
      chance(0.3) && (() => simple(jumpOrLog(at))),
      isDeep && (() => [`if (${value(deeper(at))}) ${body(inBlock(at))}${chance(0.5) ? ` else ${loop(at)}` : ''}`]),
      isDeep && (() => [`switch (${value(deeper(at))}) {\ncase 1: log(1)${end}\ndefault: ${loop(at)}\n}`]),
      isDeep && (() => [loop(at)]),
      isDeep && (() => [attempt(at)]),
      isDeep && (() => [attempt(at)]),
      isDeep && (() => definition(at)),
    );
  }

  function body(at, first = [], last = []) {
    const lines = [...first, ...statements(at), ...some(2, () => statements(at)).flat(), ...last];
    // Only where the language puts a semicolon by itself does a bracket begin a line without one.
    const isClosed = line => line.endsWith('++') || /^const \w+ = async [^]*?=> \{\n[^]*\}$/.test(line);
    const guarded = lines.map((line, index) =>
      !end && /^[[(`]/.test(line) && !isClosed(lines[index - 1] ?? '') ? `;${line}` : line,
    );
    return `{\n${guarded.join('\n')}\n}`;
  }

  const top = { depth: 3, variables: [], declared: new Set(), labels: [], mayWait: true };
  const parts = Array.from({ length: 3 }, () => `try ${body(inBlock(top))} catch (caught) { log(caught) }`);
  return `${chance(0.7) ? "'use strict'\n" : ''}exports.main = async () => {\n${parts.join('\n')}\n}\n`;
}

const SOURCES = [
  'rows()',
  'rows()',
  "rows('fails')",
  "rows('fails to close')",
  'busyRows()',
  '[later({ id: 1 }), [2]]',
  'lazily()',
  'webStream()',
  "webStream('fails to close')",
  'nodeStream()',
];
