// Each folder of src/ is an app with a root of its own, so that none prepares another's dependencies.
import tabquery from 'tabquery/vite'

const { API_ORIGIN, APP, SHARE, SSR, VITEST } = process.env

const react = async () => (await import('@vitejs/plugin-react')).default()
const vue = async () => (await import('@vitejs/plugin-vue')).default()
const FRAMEWORKS = {
  vue,
  'vue-own-client': vue,
  solid: async () => (await import('vite-plugin-solid')).default({ ssr: Boolean(SSR) }),
  svelte: async () => (await import('@sveltejs/vite-plugin-svelte')).svelte(),
  preact: async () => (await import('@preact/preset-vite')).default(),
}

export default {
  root: `src/${APP}`,
  publicDir: '../../public',
  plugins: [(FRAMEWORKS[APP] ?? react)(), tabquery({ share: SHARE })],
  // As Svelte's manual says for tests of components.
  resolve: APP === 'svelte' && VITEST ? { conditions: ['browser'] } : {},
  server: { proxy: { '/api/': API_ORIGIN } },
}
