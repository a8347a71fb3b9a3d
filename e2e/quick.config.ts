import { defineConfig } from '@playwright/test'
import base from '../playwright.config.js'

/** These mostly wait out deadlines or build apps. `npm run test:e2e` runs them with the rest. */
const SLOW = [
  'adapters-devtools',
  'faults-deploy',
  'faults-fallback',
  'faults-hang',
  'faults-navigation',
  'faults-prerender',
  'faults-rejoin',
  'storage-chaos',
  'storage-clock',
  'storage-delivery',
  'storage-unload',
]

// What `npm test` runs, so that it stays within ten minutes on two cores.
export default defineConfig(base, {
  testDir: '.',
  testIgnore: SLOW.map((name) => `${name}.spec.ts`),
})
