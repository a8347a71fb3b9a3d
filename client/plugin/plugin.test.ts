import { describe, expect, it } from 'vitest'
import { findMissingImports } from './check-imports.js'
import { findWorker } from './options.js'
import vite from './vite.js'
import webpack from './webpack.js'

describe.each([vite, webpack])('a bad option is named: %#', (plugin) => {
  it.each([
    ['requests', /takes an object, not 'requests'/],
    [null, /takes an object, not null/],
    [{ shared: true }, /no option "shared". It has share, name, version, worker/],
    [{ constructor: 1 }, /no option "constructor"/],
    [{ share: true }, /"share" must be 'requests' or 'everything', not true/],
    [{ version: 2 }, /"version" must be a string that is not empty, not 2/],
    [{ name: '' }, /"name" must be a string/],
    [{ worker: ['a.ts'] }, /"worker" must be a string/],
  ])('%j', (options, message) => expect(() => plugin(options)).toThrow(message))

  it('but not one that is undefined', () => {
    expect(() => plugin({ version: undefined })).not.toThrow()
  })
})

it('finds the worker from the root, and takes no folder for it', () => {
  expect(findWorker({ worker: './plugin.test.ts' }, import.meta.dirname)).toBe(import.meta.filename)
  expect(() => findWorker({ worker: '.' }, import.meta.dirname)).toThrow(/there is no file/)
})

describe("a package's imports from the core", () => {
  const check = (code) => findMissingImports(code, '/app/node_modules/old/index.js')

  it.each([
    'import { QueryClient, hashKey as key, } from "@tanstack/query-core"',
    "import{noop as a}from'@tanstack/query-core';import{other}from'elsewhere'",
    "import { /* gone, */ noop } from '@tanstack/query-core'",
    "export * from '@tanstack/query-core'",
  ])('may be %s', (code) => expect(check(code)).toBeUndefined())

  it('are named if they are missing, with the versions that work', () => {
    const code = `import { noop, first as a } from '@tanstack/query-core'
      export { second } from '@tanstack/query-core'`
    expect(check(code)).toMatch(/old\/index.js imports first, second from .* 5\.108/)
  })
})
