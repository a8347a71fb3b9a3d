import { buildSite } from '../harness/build-site.js'
import type { Site } from '../harness/server.js'

/** The level to run at. `SHARE=nothing` runs TanStack's own core, to check the tests themselves. */
const SHARE = process.env.SHARE ?? 'requests'
export const isOnTanStack = SHARE === 'nothing'

/** Bundles the app with tabquery's source as its core. */
export function buildApp(): Promise<Site> {
  return buildSite(new URL('app/', import.meta.url), {
    replacesCore: !isOnTanStack,
    logLevel: 'error',
    define: {
      // Material UI renders several times slower in development.
      'process.env.NODE_ENV': '"production"',
      'import.meta.env.SHARE': JSON.stringify(SHARE),
    },
  })
}
