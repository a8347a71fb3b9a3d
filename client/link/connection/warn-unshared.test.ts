import { beforeEach, expect, it, vi } from 'vitest'
import { createWorld } from '../../../e2e/world/world.js'

let warn
beforeEach(() => {
  warn = vi.spyOn(console, 'warn').mockImplementation(() => {})
  return () => warn.mockRestore()
})

/** Opens each tab on a worker of its own. */
async function openAt(addresses, connectOf = () => ({})) {
  const world = createWorld()
  for (const address of addresses) {
    world.deploy(address)
    world.openTab({ connect: connectOf(address) })
    await world.run()
  }
}

it('warns the very first tab of a blob URL', async () => {
  await openAt(['blob:https://example.com/1#'])
  expect(warn.mock.calls).toEqual([[expect.stringContaining('a blob URL differs in each tab')]])
})

it('warns each tab once if their workers differ, and names both', async () => {
  await openAt(['w.js?t=1#', 'w.js?t=2#', 'w.js?t=3#'])
  expect(warn).toHaveBeenCalledTimes(3)
  expect(warn.mock.calls[0][0]).toContain("its worker is w.js?t=1# and another tab's is w.js?t=2#")
})

it('is silent when tabs share a worker, also after it restarts', async () => {
  const world = createWorld()
  for (let count = 0; count < 3; count++) world.openTab()
  await world.run()
  world.killWorker()
  await world.run(1000)
  expect([world.partition.tabs.size, warn.mock.calls]).toEqual([3, []])
})

it.each(['name', 'version', 'partition'])('is silent for tabs of another %s', async (option) => {
  await openAt(['a.js#', 'b.js#'], (address) => ({ [option]: address }))
  expect(warn).not.toHaveBeenCalled()
})
