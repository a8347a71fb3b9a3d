import { fileURLToPath } from 'node:url'

/** @param {string} path */
const fromRoot = (path) => fileURLToPath(new URL(`../${path}`, import.meta.url))

/** For Vite's `resolve.alias`: points the package's public names at its source, with no build. */
export const sourceAliases = [
  { find: /^tabquery$/, replacement: fromRoot('client/index.ts') },
  { find: /^tabquery\/worker$/, replacement: fromRoot('worker/index.ts') },
  { find: /^tabquery\/(devtools|react|svelte)$/, replacement: fromRoot('client/$1/index.ts') },
]
