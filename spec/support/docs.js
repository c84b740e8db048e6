import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter(file => file.endsWith('.md'))
    .map(file => `docs/${file}`),
];

/** The code blocks of a page. By default, those that Node can run. */
export const snippetsOf = (page, languages = ['js', 'jsx', 'ts']) =>
  [...readFileSync(page, 'utf8').matchAll(/^```(\w+)\n([^]*?)^```/gm)]
    .map(([, language, source]) => ({ language, source }))
    .filter(({ language }) => languages.includes(language));
