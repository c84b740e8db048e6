import { mkdirSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';

export const PAGES = [
  'README.md',
  ...readdirSync('docs', { recursive: true })
    .filter(file => file.endsWith('.md'))
    .map(file => `docs/${file}`),
];

/** The code blocks of a page; by default, those that Node can run. One that begins with `// NAME.js` has that `file`. */
export const snippetsOf = (page, languages = ['js', 'jsx', 'ts', 'tsx']) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n([^]*?)^```/gm)]
    .map(([, language, source]) => ({ language, source, file: /^\/\/ ([\w-]+\.js)\n/.exec(source)?.[1] }))
    .filter(({ language }) => languages.includes(language));

/** A page without its code blocks. */
export const proseOf = page => readFileSync(page, 'utf8').replace(/^```[^]*?^```/gm, '');

/** Saves the files of the docs as a reader would, in a folder from which `cpromise` is the built package. */
export function saveFiles() {
  mkdirSync('reports', { recursive: true });
  const folder = mkdtempSync('reports/snippets-');
  const save = (file, source) => writeFileSync(join(folder, file), source);
  for (const { file, source } of PAGES.flatMap(page => snippetsOf(page))) if (file) save(file, source);
  return { folder, save, remove: () => rmSync(folder, { recursive: true }) };
}

/** The files of the recipes that serve until they get a signal. */
export const SERVERS = snippetsOf('docs/recipes.md').flatMap(({ file }) => (file?.endsWith('-server.js') ? file : []));
