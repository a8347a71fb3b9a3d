import { defineConfig } from '@playwright/test'
import base from '../../playwright.config.js'

export default defineConfig(base, {
  testDir: '.',
  testMatch: '*.install.ts',
  outputDir: '../../test-results/installs',
  workers: 1,
  // Each test installs a bundler, perhaps with a cold npm cache.
  timeout: 600_000,
  expect: { timeout: 30_000 },
})
