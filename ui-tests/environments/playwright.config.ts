import { defineConfig } from '@playwright/test';
import tests from '../playwright.config';

export default defineConfig(tests, {
  testMatch: '*.env.ts',
  outputDir: '../../build/environment-results',
  workers: 1,
  // Each environment is installed by its first test.
  timeout: 600_000
});
