import { defineConfig } from '@playwright/test'
import base from '../../playwright.config.js'

export default defineConfig(base, {
  testDir: '.',
  testMatch: '*.soak.ts',
  outputDir: '../../test-results/soak',
  workers: 1,
  timeout: 600_000,
})
