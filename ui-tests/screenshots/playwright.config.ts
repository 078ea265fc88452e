import { defineConfig } from '@playwright/test';
import tests from '../playwright.config';

export default defineConfig(tests, {
  testMatch: '*.shot.ts',
  outputDir: '../../build/screenshot-results',
  workers: 1
});
