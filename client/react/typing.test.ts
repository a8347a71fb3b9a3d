import { expect, it, vi } from 'vitest'
import { typeErrorsIn } from '../../e2e/differential/rig/compiler.js'

vi.setConfig({ testTimeout: 120_000 })

const TANSTACK = '@tanstack/react-query'

it("the type tests of an app's code hold for TanStack too", () => {
  expect(typeErrorsIn(new URL('./app-code.test-d.ts', import.meta.url), TANSTACK)).toEqual([])
})

it.each([
  { name: 'TanStack', substitute: TANSTACK },
  { name: 'tabquery', substitute: undefined },
])('Register types the hooks of $name', ({ substitute }) => {
  const program = new URL('./testing/registered-program.ts', import.meta.url)
  expect(typeErrorsIn(program, substitute)).toEqual([])
})
