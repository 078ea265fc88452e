import { defineConfig } from '@playwright/test';
import tests from '../ui-tests/playwright.config';

export default defineConfig(tests, {
  testMatch: '*.bench.ts',
  outputDir: '../build/benchmark-results',
  workers: 1,
  timeout: 1_800_000,
  expect: { timeout: 300_000 }
});
