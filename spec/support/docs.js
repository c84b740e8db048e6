import { readdirSync, readFileSync } from 'node:fs';

export const PAGES = [
  'README.md',
  ...readdirSync('docs')
    .filter(file => file.endsWith('.md'))
    .map(file => `docs/${file}`),
];

export const snippetsOf = page =>
  [...readFileSync(page, 'utf8').matchAll(/^```(jsx?|ts)\n([^]*?)^```/gm)].map(([, language, source]) => ({
    language,
    source,
  }));
