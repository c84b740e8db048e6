import { useApp } from '../support/app.js';
import { describeComponents } from './components.js';

describe('the React components of the docs, in Chromium:', () => describeComponents(useApp()));
