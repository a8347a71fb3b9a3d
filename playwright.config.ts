import { defineConfig } from '@playwright/test'
import { chromiumLaunchOptions } from './scripts/chromium.js'

export default defineConfig({
  testDir: 'e2e',
  testMatch: '**/*.spec.ts',
  retries: 0,
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  // Only guards against hangs, wide enough for a dozen tabs on two busy cores.
  timeout: 90_000,
  expect: { timeout: 15_000 },
  use: { browserName: 'chromium', launchOptions: chromiumLaunchOptions() },
})
