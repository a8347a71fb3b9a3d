import { expect, test, withEachFunctionKind } from '../../harness/index.js'

/** Browser and server clocks differ a little. A second stream would halve a gap at the least. */
const TOLERANCE = 0.9

const every = (refetchInterval: number) => ({ refetchInterval, staleTime: Infinity })

const isSlow = (gapMs: number) => gapMs > 1_000 * TOLERANCE

withEachFunctionKind(() => {
  test('five polling tabs make one stream of requests', async ({ server, openTabs }) => {
    const tabs = await openTabs(5)

    await test.step('at the interval that all ask for', async () => {
      const prices = server.endpoint('prices')
      for (const tab of tabs) await tab.observe('prices', every(200))

      const target = prices.count + 5
      for (const tab of tabs) {
        await expect.poll(async () => (await tab.result('prices')).data).toBeGreaterThan(target)
      }
      for (const tab of tabs) await tab.unobserve('prices')
      expect(Math.min(...prices.gapsMs)).toBeGreaterThan(200 * TOLERANCE)
    })

    await test.step('at the shortest interval, and slower when that tab closes', async () => {
      const news = server.endpoint('news')
      const eager = tabs[0]!
      for (const tab of tabs) await tab.observe('news', every(1_000))
      await eager.observe('news', every(200))

      await expect.poll(() => news.gapsMs.filter((gap) => !isSlow(gap)).length).toBeGreaterThan(3)
      const gapsBeforeClose = news.gapsMs.length
      await eager.close()

      await expect
        .poll(() => news.gapsMs.slice(gapsBeforeClose).slice(-2).map(isSlow), { intervals: [100] })
        .toEqual([true, true])
      // A closure's request that the close cut short is made again at once.
      expect(Math.min(...news.gapsMs.slice(0, gapsBeforeClose))).toBeGreaterThan(200 * TOLERANCE)
    })
  })
})
