import type { TSESLint } from '@typescript-eslint/utils';
import { Types } from '../analysis/checker.js';
import type { File } from '../analysis/file.js';
import { nameOf } from '../analysis/names.js';

type Context<Id extends string> = Readonly<TSESLint.RuleContext<Id, []>>;

interface Description<Id extends string> {
  description: string;
  messages: Record<Id, string>;
  fixable?: 'code';
  hasSuggestions?: true;
}

function fileOf({ sourceCode: source, filename }: Context<string>): File {
  const isTypeScript =
    /\.[cm]?tsx?$/.test(filename) || (/\.(vue|svelte)$/.test(filename) && /\blang=["']ts/.test(source.text));
  const file: File = { source, isTypeScript, types: Types.from(source), nameOf: node => nameOf(file, node) };
  return file;
}

/** Makes a rule that has no options. `listen` is called for each file. */
export function defineRule<Id extends string>(
  { description, ...meta }: Description<Id>,
  listen: (file: File, report: Context<Id>['report']) => TSESLint.RuleListener,
): TSESLint.RuleModule<Id> {
  return {
    meta: { type: 'problem', docs: { description }, schema: [], ...meta },
    create: context => listen(fileOf(context), problem => context.report(problem)),
  };
}
