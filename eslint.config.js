import js from '@eslint/js'
import { defineConfig, globalIgnores } from 'eslint/config'
import { createTypeScriptImportResolver } from 'eslint-import-resolver-typescript'
import imports from 'eslint-plugin-import-x'
import svelte from 'eslint-plugin-svelte'
import globals from 'globals'
import typescript from 'typescript-eslint'

const TESTS = ['**/*.test.{ts,tsx}', '**/*.test-d.{ts,tsx}', '**/testing/**']

const NO_TEST_CODE = {
  regex: '^@tanstack/|(^|/)testing/|^tabquery(/|$)',
  message: 'Source may not import test helpers, TanStack or the built package.',
}

const INTO = {
  client: { regex: '\\.\\./client/', message: 'Only client/ may import from client/.' },
  worker: { regex: '\\.\\./worker/', message: 'Only worker/ may import from worker/.' },
  persistence: {
    regex: '/persist/',
    message:
      'Use the types in partition-store.ts, so that persistence is bundled only if asked for.',
  },
  connection: {
    regex: '\\.\\./(connect|link)/',
    message: 'The core knows a connection only by the types in sharing.ts.',
  },
  link: {
    regex: '\\.\\./link/',
    allowTypeImports: true,
    message: 'The first fetch must not wait for the link, which is loaded on demand.',
  },
  adapters: {
    regex: '\\./(react|svelte|devtools)/|^(react|svelte)(/|$)',
    message: 'The core may not import an adapter, a framework or the inspector.',
  },
  otherAdapters: {
    regex: '\\.\\./(react|svelte|devtools)/',
    message: 'The adapters and the inspector may not import each other.',
  },
}

/** Client and worker meet only in shared/. A later layer replaces an earlier one. */
function layer(files, ...forbidden) {
  const uncheckable = {
    selector: 'ImportExpression, TSImportType',
    message: 'Use an import declaration, whose direction can be checked.',
  }
  return {
    files: [files],
    ignores: TESTS,
    rules: {
      'no-restricted-imports': ['error', { patterns: [NO_TEST_CODE, ...forbidden] }],
      'no-restricted-syntax': ['error', uncheckable],
    },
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
  {
    files: ['e2e/install/apps/*/src/**/*.{js,jsx}'],
    languageOptions: { globals: globals.browser },
  },
  {
    files: ['{client,shared,worker}/**/*.ts'],
    ignores: TESTS,
    plugins: { imports },
    settings: {
      'import-x/extensions': ['.ts'],
      'import-x/resolver-next': [createTypeScriptImportResolver()],
    },
    // Imports of types do not count, and nor does one that happens on demand.
    rules: {
      'imports/no-cycle': [
        'error',
        { ignoreExternal: true, allowUnsafeDynamicCyclicDependency: true },
      ],
    },
  },
  layer('shared/**', INTO.client, INTO.worker),
  layer('worker/**', INTO.client, INTO.persistence),
  layer('worker/index.ts', INTO.client),
  layer('client/**', INTO.worker, INTO.adapters),
  layer('client/connect/**', INTO.worker, INTO.adapters, INTO.link),
  layer('client/core/**', INTO.worker, INTO.adapters, INTO.connection),
  layer('client/auto/**', INTO.worker, INTO.link),
  layer('client/{react,svelte,devtools}/**', INTO.worker, INTO.otherAdapters),
  {
    files: ['shared/engine/**'],
    ignores: TESTS,
    rules: {
      'no-restricted-globals': [
        'error',
        ...['Date', 'globalThis', ...Object.keys(globals.worker)].map((name) => ({
          name,
          message: 'The engine gets its clock and surroundings from its Host.',
        })),
      ],
    },
  },
)
