import { expect, it, vi } from 'vitest'
import { typeErrorsIn } from './rig/compiler.js'

vi.setConfig({ testTimeout: 120_000 })

const TANSTACK = '@tanstack/query-core'

it('the type tests hold for TanStack too', () => {
  expect(typeErrorsIn(new URL('./typing.test-d.ts', import.meta.url), TANSTACK)).toEqual([])
})

it.each([
  { name: 'TanStack', substitute: TANSTACK },
  { name: 'tabquery', substitute: undefined },
])('Register types errors, meta and keys in $name', ({ substitute }) => {
  const program = new URL('./rig/registered-program.ts', import.meta.url)
  expect(typeErrorsIn(program, substitute)).toEqual([])
})
