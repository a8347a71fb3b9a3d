import { expect, test, withEachFunctionKind } from './harness/index.js'

/** Browser and server clocks differ a little. A second stream would halve a gap at the least. */
const TOLERANCE = 0.9

const every = (refetchInterval: number) => ({ refetchInterval, staleTime: Infinity })

withEachFunctionKind(() => {
  test('five polling tabs make one stream of requests', async ({ server, openTabs }) => {
    const prices = server.endpoint('prices')
    const tabs = await openTabs(5)
    for (const tab of tabs) await tab.observe('prices', every(200))

    const target = prices.count + 5
    for (const tab of tabs) {
      await expect.poll(async () => (await tab.result('prices')).data).toBeGreaterThan(target)
    }
    expect(Math.min(...prices.gapsMs)).toBeGreaterThan(200 * TOLERANCE)
  })

  test('the stream follows the shortest interval, and slows when that tab closes', async ({
    server,
    openTab,
    openTabs,
  }) => {
    const prices = server.endpoint('prices')
    const [eager, others] = await Promise.all([openTab(), openTabs(4)])
    for (const tab of others) await tab.observe('prices', every(1_000))
    await eager.observe('prices', every(200))
    const isSlow = (gapMs: number) => gapMs > 1_000 * TOLERANCE

    await expect.poll(() => prices.gapsMs.filter((gap) => !isSlow(gap)).length).toBeGreaterThan(3)
    const gapsBeforeClose = prices.gapsMs.length
    await eager.close()

    await expect
      .poll(() => prices.gapsMs.slice(gapsBeforeClose).slice(-2).map(isSlow))
      .toEqual([true, true])
    // A closure's request that the close cut short is made again at once.
    expect(Math.min(...prices.gapsMs.slice(0, gapsBeforeClose))).toBeGreaterThan(200 * TOLERANCE)
  })
})
