import { fileURLToPath } from 'node:url'
import { expect, test } from '@playwright/test'
import { build } from 'vite'
import { sourceAliases } from '../../../scripts/source-aliases.js'

/** The modules of persistence, and of idb-keyval, that leave code in a worker's bundle. */
async function storageModulesIn(entry: string): Promise<string[]> {
  const result = await build({
    configFile: false,
    logLevel: 'error',
    resolve: { alias: sourceAliases },
    build: {
      write: false,
      minify: false,
      rolldownOptions: { input: fileURLToPath(new URL(entry, import.meta.url)) },
    },
  })
  if (!('output' in result)) throw new Error('Expected a single build output.')
  return result.output
    .flatMap((file) => ('modules' in file ? Object.entries(file.modules) : []))
    .filter(([, { renderedLength }]) => renderedLength > 0)
    .flatMap(([path]) => /worker\/persist\/.*|idb-keyval/.exec(path)?.[0] ?? [])
}

test('only a worker that asks for persistence has its code', async () => {
  expect(await storageModulesIn('../../site/workers/functions.worker.ts')).toEqual([])
  expect(await storageModulesIn('../../site/workers/stored.worker.ts')).toEqual(
    expect.arrayContaining(['worker/persist/outbox/outbox.ts', 'idb-keyval']),
  )
})
