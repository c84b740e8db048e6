// A program must do the same before and after `convert-async`.
import { deepEqual } from 'node:assert/strict';
import { createRequire } from 'node:module';
import ts from 'typescript';
import { fix, lint } from '../../support/lint.js';
import { programOf } from './programs.js';
import { createWorld, SHARED } from './world.js';

const RULE = 'convert-async';
const require = createRequire(import.meta.url);

async function effectsOf(code, mode) {
  const compilerOptions = { module: 'commonjs', target: 'esnext' };
  const script = mode === 'cjs' ? code : ts.transpileModule(code, { compilerOptions }).outputText;
  const { globals, effects, inBackground } = createWorld();
  const exports = {};
  new Function('require', 'exports', ...Object.keys(globals), script)(require, exports, ...Object.values(globals));
  await exports.main().then(globals.log, globals.log);
  // A task that fails cancels what it has started, which is what a conversion is for. Nothing else may.
  const ends = (await Promise.all(inBackground)).flat().map(({ value, reason }) => (reason?.cause ? 'audited' : value));
  return [...effects, ...ends];
}

/** Checks `count` programs, and gives how many functions were converted and left, and how many effects compared. */
export async function checkConversions({ count, seed }) {
  const totals = { programs: 0, runs: 0, converted: 0, left: 0, effects: 0 };
  for (let each = seed; each < seed + count; each++) {
    const mode = each % 4 ? 'cjs' : 'untyped';
    const code = (mode === 'cjs' ? '' : "'use strict';") + programOf(each) + SHARED;
    const before = lint(RULE, code, mode);
    // A name may be declared twice.
    if (before[0].fatal) continue;
    const { output, messages } = fix(RULE, code, mode);
    try {
      const expected = await effectsOf(code, mode);
      deepEqual(
        messages.filter(({ fatal, fix }) => fatal || fix),
        [],
      );
      deepEqual(await effectsOf(output, mode), expected);
      totals.effects += expected.length;
    } catch (cause) {
      throw new Error(`The program of seed ${each}:\n${code}\nhas become:\n${output}\n${cause.message}`, { cause });
    }
    totals.programs++;
    totals.runs += 2;
    totals.converted += before.length - messages.length;
    totals.left += messages.filter(({ messageId }) => messageId !== 'generator').length;
  }
  return totals;
}
