import { expect } from '../support/index.js';
import { fix } from '../support/lint.js';

describe('the import that a fix needs', () => {
  const BEFORE = 'async function f() {}';
  const after = name => `function f() {\n  return ${name}.from(function* f() {});\n}`;
  const IMPORT = `import { CPromise } from 'cpromise';`;
  const REQUIRE = `const { CPromise } = require('cpromise');`;

  for (const [title, top, expected, name = 'CPromise', mode = 'untyped'] of [
    ['is there already', `import { CPromise as Task } from 'cpromise';\n`, undefined, 'Task'],
    ['is the default', `import Task from 'cpromise';\n`, undefined, 'Task'],
    ['is in a namespace', `import * as cp from 'cpromise';\n`, undefined, 'cp.CPromise'],
    ['is what require gives', `const Task = require('cpromise');\n`, undefined, 'Task'],
    ['joins an import', `import { task } from 'cpromise';\n`, `import { task, CPromise } from 'cpromise';\n`],
    ['joins a require', `const { task } = require('cpromise');\n`, `const { task, CPromise } = require('cpromise');\n`],
    [
      'is not a require that comes after a call',
      `f();\n${REQUIRE}\n`,
      `const { CPromise: CPromise2 } = require('cpromise');\n\nf();\n${REQUIRE}\n`,
      'CPromise2',
      'cjs',
    ],
    ['follows the imports', `import "a"; // why\n\n`, `import "a"; // why\nimport { CPromise } from "cpromise";\n\n`],
    ['stays clear of a doc comment', '/** Does it. */\n', `${IMPORT}\n\n/** Does it. */\n`],
    ['stays below a heading', '// About it.\n\n', `// About it.\n\n${IMPORT}\n\n`],
    ['stays below a pragma', '// @ts-nocheck\n', `// @ts-nocheck\n${IMPORT}\n\n`],
    ['stays below a shebang', '#!/bin/node\n', `#!/bin/node\n${IMPORT}\n\n`, 'CPromise', 'js'],
    ['stays above a decorator', '@a export class A {}\n', `${IMPORT}\n\n@a export class A {}\n`],
    ['is a require in a .cjs file', `'use strict';\n`, `'use strict';\n${REQUIRE}\n`, 'CPromise', 'cjs'],
    [
      'is a require beside module.exports',
      'module.exports = f;\n',
      `${REQUIRE}\n\nmodule.exports = f;\n`,
      'CPromise',
      'js',
    ],
    [
      'gets an alias if the name is used',
      'class CPromise {}\n',
      `import { CPromise as CPromise2 } from 'cpromise';\n\nclass CPromise {}\n`,
      'CPromise2',
    ],
    [
      'gets an alias in a require',
      'CPromise;\n',
      `const { CPromise: CPromise2 } = require('cpromise');\n\nCPromise;\n`,
      'CPromise2',
      'cjs',
    ],
    [
      'is not an import of the type',
      `import { type CPromise } from 'cpromise';\n`,
      `import { type CPromise, CPromise as CPromise2 } from 'cpromise';\n`,
      'CPromise2',
    ],
  ]) {
    it(title, () => {
      expect(fix('convert-async', top + BEFORE, mode).output).to.equal((expected ?? top) + after(name));
    });
  }

  it('gets an alias where a variable hides it', () => {
    const { output } = fix('convert-async', `import { CPromise, wait } from 'cpromise';\nasync wait => await a;`, 'js');
    expect(output).to.include('wait, wait as wait2 }').and.include('yield* wait2(');
  });
});
