import cpromise, { configs } from 'cpromise/eslint';
import type { ESLint, Linter } from 'eslint';
import { defineConfig } from 'eslint/config';

export const plugin: ESLint.Plugin = cpromise;
export const list: Linter.Config[] = [configs.recommended, configs.review, cpromise.configs.convert];
export const defined = defineConfig(configs.recommended, { plugins: { cpromise }, extends: [configs.review] });

// @ts-expect-error There is no such config.
export const missing = configs.all;
