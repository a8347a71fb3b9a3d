import { build, type Rolldown } from 'vite'
import { beforeAll, expect, it } from 'vitest'
import * as tabquery from './index.js'

type Chunk = Rolldown.OutputChunk

const isClientModule = (chunk: Chunk) => /^(['"])use client\1/.test(chunk.code)

/** What a Server Component runs when it imports the built entry, and where a bundler stops. */
const onServer = new Set<Chunk>()
const boundary = new Set<Chunk>()

beforeAll(async () => {
  const built = await build({ logLevel: 'silent', build: { write: false } })
  const { output } = [built].flat()[0] as Rolldown.RolldownOutput
  const visit = (fileName: string): void => {
    const chunk = output.find((file): file is Chunk => file.fileName === fileName)
    if (!chunk || onServer.has(chunk)) return
    if (isClientModule(chunk)) return void boundary.add(chunk)
    onServer.add(chunk)
    chunk.imports.forEach(visit)
  }
  visit('client/react/index.js')
}, 120_000)

it("the build keeps every hook and component behind 'use client'", () => {
  const forClients = Object.keys(tabquery).filter((name) =>
    /^use[A-Z]|(Provider|Boundary|Context)$/.test(name),
  )
  expect(forClients).toContain('useQuery')
  expect([...boundary].flatMap((chunk) => chunk.exports).sort()).toEqual(forClients.sort())
})

it('a Server Component gets the core and the option helpers, and none of them loads React', () => {
  expect([...onServer].flatMap((chunk) => chunk.exports)).toEqual(
    expect.arrayContaining(['QueryClient', 'dehydrate', 'queryOptions']),
  )
  expect([...onServer].flatMap((chunk) => chunk.imports)).not.toContain('react')
})
