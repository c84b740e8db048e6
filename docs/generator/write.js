// npm run docs
import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { generateReference } from './index.js';

const files = await generateReference();
rmSync('docs/api', { recursive: true, force: true });
mkdirSync('docs/api');
for (const [path, text] of Object.entries(files)) writeFileSync(path, text);
