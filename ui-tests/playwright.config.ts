import { defineConfig } from '@playwright/test';
import os from 'node:os';

export default defineConfig({
  testMatch: '*.spec.ts',
  outputDir: '../build/test-results',
  reporter: 'list',
  fullyParallel: true,
  forbidOnly: !!process.env.CI,
  // A browser, a server and a kernel nearly keep two cores busy; a second test fills their waits.
  workers: Math.max(2, Math.floor(os.availableParallelism() / 2)),
  retries: 0,
  timeout: 90_000,
  expect: { timeout: 15_000 },
  use: {
    viewport: { width: 1200, height: 900 },
    actionTimeout: 15_000,
    screenshot: 'only-on-failure',
    launchOptions: { executablePath: process.env.NBSCRIBE_CHROMIUM }
  }
});
