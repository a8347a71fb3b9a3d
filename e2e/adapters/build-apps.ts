import { buildSite } from '../harness/build-site.js'
import type { Site } from '../harness/server.js'

export const FRAMEWORKS = ['react', 'vue', 'solid'] as const
export type Framework = (typeof FRAMEWORKS)[number]

/** Bundles the apps with tabquery's source as their core. */
export function buildApps(): Promise<Site> {
  return buildSite(new URL('apps/', import.meta.url), {
    pages: FRAMEWORKS.map((name) => `${name}/index.html`),
    replacesCore: true,
    logLevel: 'error',
    define: {
      __VUE_OPTIONS_API__: true,
      __VUE_PROD_DEVTOOLS__: false,
      __VUE_PROD_HYDRATION_MISMATCH_DETAILS__: false,
    },
  })
}
