import { defineConfig } from '@playwright/test';

export default defineConfig({
  testMatch: '*.spec.ts',
  outputDir: '../build/test-results',
  reporter: 'list',
  fullyParallel: true,
  forbidOnly: !!process.env.CI,
  // A browser, a server and a kernel keep two cores busy.
  workers: '50%',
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
