import { defineConfig } from '@playwright/test'
import type { Options } from './launch.js'

// Playwright is only the test runner here. It cannot drive the browsers that a system ships.
export default defineConfig<object, Options>({
  testDir: '..',
  testMatch: ['browsers/*.scenarios.ts', 'storage-*.spec.ts'],
  // It needs no browser.
  testIgnore: 'storage-bundle.spec.ts',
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
