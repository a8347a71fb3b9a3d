import { fileURLToPath } from 'node:url'
import { runInNewContext } from 'node:vm'
import * as esbuild from 'esbuild'
import { expect, it } from 'vitest'
import { BUNDLERS } from './bundlers.js'

const REACT = fileURLToPath(new URL('../../client/react/index.ts', import.meta.url))
const EVERYTHING = `export * from ${JSON.stringify(REACT)}`

/** A part of each message that is for development only. */
const WARNINGS = [
  'failed after it was dehydrated',
  'a worker of its own',
  'cannot cross whole',
  'stays in this tab',
  'is not fetched again',
  'persister is likely to overwrite',
  'takes one object of options',
  'has skipToken in a suspense hook',
  'Missing queryFn for ',
]

/** One script, in which `process.env.NODE_ENV` is left as it is. */
async function unreplaced(source: string): Promise<string> {
  const { outputFiles } = await esbuild.build({
    stdin: { contents: source, resolveDir: '/' },
    platform: 'neutral',
    mainFields: ['module', 'main'],
    external: ['react'],
    bundle: true,
    format: 'cjs',
    write: false,
  })
  return outputFiles[0]!.text
}

it('the library has each of the warnings that the bundles are searched for', async () => {
  const code = await unreplaced(EVERYTHING)
  expect(WARNINGS.filter((text) => !code.includes(text))).toEqual([])
})

it.each(['Vite', 'esbuild'] as const)('a production build by %s has no warning', async (name) => {
  const code = (await BUNDLERS[name](EVERYTHING)).map((chunk) => chunk.code).join()
  expect(code).toContain('connect() needs sharedWorker')
  expect(WARNINGS.filter((text) => code.includes(text))).toEqual([])
  // Only Comlink's is left, so this also catches a warning that is not listed above.
  expect(code.match(/console\.warn.{0,16}/g)).toEqual(['console.warn(`Invalid origin'])
})

it('each reading of NODE_ENV is guarded, but for the one that may throw', async () => {
  const code = await unreplaced(EVERYTHING)
  expect(code.match(/(?<!isDevelopment && )process\.env/g)).toHaveLength(1)
})

it('runs where there is neither a bundler nor a process', async () => {
  const module = { exports: {} as typeof import('../../client/index.js') }
  const globals = { module, require: () => ({ createContext: () => ({}) }), performance }
  runInNewContext(await unreplaced(EVERYTHING), { ...globals, setTimeout, clearTimeout })
  const { QueryClient, dehydrate } = module.exports
  const client = new QueryClient()
  client
    .query({ queryKey: ['a'], queryFn: () => Promise.reject(new Error('secret')) })
    .catch(String)
  const { queries } = dehydrate(client, { shouldDehydrateQuery: () => true })
  await expect(queries[0]!.promise).rejects.toMatchObject({ message: 'redacted' })
})
