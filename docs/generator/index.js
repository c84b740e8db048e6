// Makes the reference from the doc comments of the built package.
import { format, resolveConfig } from 'prettier';
import { anchorOf } from './anchor.js';
import { programOf } from './example.js';
import { readExports } from './exports.js';
import { PAGES } from './pages.js';
import { signatureOf } from './signature.js';

const GENERATED = '<!-- `npm run docs` makes this page from the doc comments in lib. -->';

const INDEX_INTRO = `Every export, with its signature and an example. If you are new, start with the [tutorial](tutorial.md).

The entry \`cpromise/debug\` exports nothing: to import it turns on [the debug mode](debug-mode.md). For a script tag,
\`dist/cpromise.min.js\` defines the global \`cpromise\`, with the main entry and \`cpFetch\`.`;

const isCalled = pattern => item => (pattern.endsWith('.*') ? `${item.owner}.*` : item.name) === pattern;

/** Gives the pages with their items, and each item its `page`. */
function layOut(items) {
  const pages = PAGES.map(page => {
    const ofEntry = items.filter(({ entry }) => entry === page.entry);
    const typesLast = () => ofEntry.sort((a, b) => a.isType - b.isType);
    const listed = page.names?.flatMap(name => ofEntry.filter(isCalled(name))) ?? typesLast();
    return { ...page, items: [...new Set(listed)] };
  });
  for (const page of pages) for (const item of page.items) item.page = page.file;
  return pages;
}

function checkComplete(items) {
  const needs = { page: 'a place in docs/generator/pages.js', text: 'a doc comment', example: 'an @example' };
  const gaps = items.flatMap(item =>
    Object.keys(needs).flatMap(key => (item[key] ? [] : `${item.name} of ${item.entry} needs ${needs[key]}`)),
  );
  if (gaps.length) throw new Error(gaps.join('\n'));
}

// The word in front also keeps the anchor of `Limiter` apart from that of `limiter`.
const headingOf = ({ name, isType, isClass }) => `${isType ? 'type ' : isClass ? 'class ' : ''}\`${name}\``;
const linkTo = (item, folder = '') => `[\`${item.name}\`](${folder}${item.page}#${anchorOf(headingOf(item))})`;
const firstSentence = text => /^.*?(\.(?= [A-Z`])|$)/.exec(text.replaceAll('\n', ' '))[0];

async function sectionOf(item, exported, style) {
  const { code, uses } = await signatureOf(item, exported, style);
  const members = item.members.map(({ name, text }) => `- \`${name}\`: ${text.replaceAll('\n', '\n  ')}`);
  return [
    `## ${headingOf(item)}`,
    item.text,
    `\`\`\`${item.entry === 'cpromise/react' ? 'tsx' : 'ts'}\n${programOf(item, exported.items)}\n\`\`\``,
    // The specs run the blocks that are marked `ts`, and not these.
    `Signature:\n\n\`\`\`typescript\n${code}\`\`\``,
    members.join('\n'),
    uses.length ? `See ${uses.map(each => linkTo(each)).join(', ')}.` : '',
  ].join('\n\n');
}

function indexOf({ title, items }) {
  const rows = items.flatMap(item => (item.isType ? [] : `- ${linkTo(item, 'api/')}: ${firstSentence(item.text)}`));
  const types = items.flatMap(item => (item.isType ? linkTo(item, 'api/') : []));
  return `## ${title}\n\n${rows.join('\n')}\n\n${types.length ? `Types: ${types.join(', ')}.` : ''}`;
}

/** Gives the text of each page by its path. It throws if an export lacks a part. */
export async function generateReference(exported = readExports()) {
  const style = await resolveConfig('docs/api.md');
  const pages = layOut(exported.items);
  checkComplete(exported.items);

  const files = { 'docs/api.md': ['# Reference', GENERATED, INDEX_INTRO, ...pages.map(indexOf)] };
  for (const { file, title, entry, intro, items } of pages) {
    const sections = await Promise.all(items.map(item => sectionOf(item, exported, style)));
    const opening = `Part of the [reference](../api.md), for the entry \`${entry}\`. ${intro}`;
    files[`docs/api/${file}`] = [`# ${title}`, GENERATED, opening, ...sections];
  }
  for (const path in files) files[path] = await format(files[path].join('\n\n'), { ...style, parser: 'markdown' });
  return files;
}
