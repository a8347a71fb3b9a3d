import { defineConfig } from '@playwright/test'
import type { ProjectOptions } from './e2e/harness/fixtures.js'
import { chromiumLaunchOptions } from './scripts/chromium.js'

/** These mostly wait out deadlines or build apps. Without them, `npm test` fits in ten minutes. */
const SLOW = [
  'apps/adapters-devtools.spec.ts',
  'cache/socket-recipe.spec.ts',
  'faults/{deploy,fallback,hang,navigation,prerender,rejoin}.spec.ts',
  'storage/{chaos,clock,delivery,unload}.spec.ts',
]
const SOAK = 'specs/soak/*.spec.ts'
const OTHER_BROWSERS = 'specs/other-browsers/*.spec.ts'

export default defineConfig<object, ProjectOptions>({
  testDir: 'e2e/specs',
  retries: 0,
  workers: 2,
  forbidOnly: Boolean(process.env.CI),
  reporter: 'list',
  // Only guards against hangs, wide enough for a dozen tabs on two busy cores.
  timeout: 90_000,
  expect: { timeout: 15_000 },
  use: { browserName: 'chromium', launchOptions: chromiumLaunchOptions() },
  projects: [
    { name: 'quick', testIgnore: [...SLOW, SOAK, OTHER_BROWSERS] },
    { name: 'slow', testMatch: SLOW },
    { name: 'soak', testMatch: SOAK, workers: 1, timeout: 600_000 },
    {
      name: 'installs',
      testDir: 'e2e/install',
      testMatch: '*.install.ts',
      workers: 1,
      // Each test installs a bundler, perhaps with a cold npm cache.
      timeout: 600_000,
      expect: { timeout: 30_000 },
    },
    // Playwright is only the test runner here. It cannot drive the browsers that a system ships.
    ...(['firefox', 'webkit'] as const).map((engineName) => ({
      name: engineName,
      testMatch: [OTHER_BROWSERS, 'specs/cache/start.spec.ts', 'specs/storage/*.spec.ts'],
      // It needs no browser.
      testIgnore: 'storage/bundle.spec.ts',
      workers: 1,
      use: { engineName },
    })),
  ],
})
