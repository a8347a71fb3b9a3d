import js from '@eslint/js'
import { defineConfig, globalIgnores } from 'eslint/config'
import svelte from 'eslint-plugin-svelte'
import globals from 'globals'
import typescript from 'typescript-eslint'

const TESTS = ['**/*.test.{ts,tsx}', '**/*.test-d.{ts,tsx}', '**/testing/**']

const NO_TEST_CODE = {
  regex: '^@tanstack/|(^|/)testing/|^tabquery(/|$)',
  message: 'Source may not import test helpers, TanStack or the built package.',
}

/** Imports run one way: client → worker/engine → shared. A later layer replaces an earlier one. */
function layer(files, forbidden, message) {
  const patterns = [NO_TEST_CODE, { regex: forbidden, message }]
  return {
    files: [files],
    ignores: TESTS,
    rules: { 'no-restricted-imports': ['error', { patterns }] },
  }
}

export default defineConfig(
  globalIgnores(['**/dist/', 'test-results/']),
  js.configs.recommended,
  typescript.configs.recommended,
  svelte.configs.recommended,
  {
    files: ['**/*.svelte'],
    languageOptions: { globals: globals.browser, parserOptions: { parser: typescript.parser } },
  },
  {
    linterOptions: { reportUnusedDisableDirectives: 'error' },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-explicit-any': 'error',
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['**/*.js'], languageOptions: { globals: globals.node } },
  { files: ['e2e/install/apps/webpack/src/**'], languageOptions: { globals: globals.browser } },
  layer('shared/**', '\\.\\./(client|worker)/', 'shared/ may import only from shared/.'),
  layer('worker/**', '\\.\\./client/', 'worker/ may not import from client/.'),
  layer('client/**', '\\.\\./worker/', 'Only client/link/in-thread.ts may import from worker/.'),
  layer('client/link/in-thread.ts', '\\.\\./worker/(?!engine/)', 'Import only worker/engine/.'),
)
