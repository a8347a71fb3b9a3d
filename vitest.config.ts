import { svelte } from '@sveltejs/vite-plugin-svelte'
import { playwright } from '@vitest/browser-playwright'
import { defaultExclude, defineConfig } from 'vitest/config'
import { chromiumLaunchOptions } from './scripts/chromium.js'
import { sourceAliases } from './scripts/source-aliases.js'

const BROWSER_TESTS = '**/*.browser.test.{ts,tsx}'

export default defineConfig({
  plugins: [svelte({ configFile: false })],
  resolve: { alias: sourceAliases },
  test: {
    // Only a guard against hangs: no test asserts on time.
    testTimeout: 30_000,
    projects: [
      {
        extends: true,
        test: {
          name: 'unit',
          include: ['**/*.test.{ts,tsx}'],
          exclude: [...defaultExclude, BROWSER_TESTS],
        },
      },
      {
        extends: true,
        test: {
          name: 'types',
          typecheck: {
            enabled: true,
            only: true,
            include: ['**/*.test-d.{ts,tsx}'],
            tsconfig: 'tsconfig.type-tests.json',
          },
        },
      },
      {
        extends: true,
        // Vite reloads the page when it finds a dependency late, and it does not scan workers.
        optimizeDeps: {
          include: [
            'comlink',
            'idb-keyval',
            'is-network-error',
            'react',
            'react/jsx-dev-runtime',
            'react-dom',
            'react-dom/client',
            'react-dom/server',
            '@tanstack/react-query',
            'svelte',
            'svelte/store',
          ],
        },
        test: {
          name: 'browser',
          include: [BROWSER_TESTS],
          browser: {
            enabled: true,
            headless: true,
            screenshotFailures: false,
            provider: playwright({ launchOptions: chromiumLaunchOptions() }),
            instances: [{ browser: 'chromium' }],
          },
        },
      },
    ],
  },
})
