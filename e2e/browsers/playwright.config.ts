import { defineConfig } from '@playwright/test'
import type { Options } from './fixtures.js'

// Playwright is only the test runner here. It cannot drive the browsers that a system ships.
export default defineConfig<object, Options>({
  testMatch: '*.scenarios.ts',
  outputDir: '../../test-results/browsers',
  workers: 1,
  reporter: 'list',
  timeout: 90_000,
  expect: { timeout: 15_000 },
  projects: [
    { name: 'firefox', use: { engineName: 'firefox' } },
    { name: 'webkit', use: { engineName: 'webkit' } },
  ],
})
