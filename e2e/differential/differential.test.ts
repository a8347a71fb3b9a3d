/** Random programs, played on TanStack and on tabquery under one fake clock. */
import { beforeEach, describe, expect, it, vi } from 'vitest'
import { useFakePage } from './rig/clock.js'
import { compareTheme } from './rig/compare.js'
import { inEveryDetail, onceSettled, onceSettledAtRequests } from './rig/comparisons.js'
import { tabquery } from './rig/libraries.js'
import { THEMES } from './rig/scenario.js'

useFakePage()
// TanStack warns of much that random programs do, such as listing one key twice.
beforeEach(() => {
  for (const level of ['warn', 'error']) vi.spyOn(console, level).mockImplementation(() => {})
})
// `COMPAT_RUNS` can make a test as long as one likes.
vi.setConfig({ testTimeout: 3_600_000 })

describe.each([
  { claim: 'in-thread, all happens as in TanStack', comparison: inEveryDetail, count: 250 },
  { claim: 'over a port, all settles as in TanStack', comparison: onceSettled, count: 30 },
  {
    claim: "at 'requests', all settles as in TanStack",
    comparison: onceSettledAtRequests,
    count: 30,
  },
])('$claim', ({ comparison, count }) => {
  it.each(Object.keys(THEMES))('%s', async (theme) => {
    const shareCompared = await compareTheme(theme, count, comparison)
    expect(shareCompared).toBeGreaterThan(process.env.COMPAT_SEED ? 0 : 0.85)
  })
})

it.each([
  { name: 'in-thread', comparison: inEveryDetail },
  { name: 'over a port', comparison: onceSettled },
])('reports a fault $name with its seed and the shortest program', async ({ comparison }) => {
  vi.spyOn(tabquery.QueryObserver.prototype, 'destroy').mockImplementation(() => {})
  await expect(compareTheme('observers', 20, comparison)).rejects.toThrow(
    /^COMPAT_SEED=\d+ \(observers\)\nsetup .*\n0\. observe .*\nIn the wind-down/,
  )
})
