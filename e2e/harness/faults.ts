// What only Chromium's driver can do to a tab.
import { eventually } from './eventually.js'
import { AWAY_PATH, PAGE_PATH } from './site-files.js'
import type { Tab } from './tab.js'

/** The tab keeps its locks and ports, and runs nothing. */
export async function pause(tab: Tab): Promise<void> {
  const { session } = tab.chromium
  await session.send('Debugger.enable')
  const paused = new Promise((resolve) => session.once('Debugger.paused', resolve))
  await session.send('Debugger.pause')
  // The pause takes effect at the next statement, so there has to be one.
  session.send('Runtime.evaluate', { expression: '(() => {})()' }).catch(() => {})
  await paused
}

export async function resume(tab: Tab): Promise<void> {
  await tab.chromium.session.send('Debugger.disable')
}

/** The ways in which a tab stops answering. */
export const ENDINGS = {
  close: (tab: Tab) => tab.close(),
  crash: (tab: Tab) => tab.crash(),
  pause,
}

export async function navigateAway(tab: Tab): Promise<void> {
  await tab.run((_, path) => void setTimeout(() => location.assign(path)), AWAY_PATH)
  await arrivesAt(tab, AWAY_PATH)
}

/** Gives the browser's reasons for not restoring the page, so none if it did. */
export async function goBack(tab: Tab): Promise<string[]> {
  const { session, devtools } = tab.chromium
  const reasons: string[] = []
  await session.send('Page.enable')
  session.once('Page.backForwardCacheNotUsed', ({ notRestoredExplanations }) => {
    reasons.push(...notRestoredExplanations.map(({ reason }) => reason))
  })
  await devtools.evaluate('void setTimeout(() => history.back())')
  await arrivesAt(tab, PAGE_PATH)
  if (!(await tab.run((app) => app?.restores))) await eventually(() => reasons).not.toEqual([])
  return reasons
}

async function arrivesAt(tab: Tab, path: string): Promise<void> {
  // `tab.run` needs the site's script, and a call fails if the page changes under it.
  const whereabouts = () =>
    tab.chromium.devtools.evaluate('location.pathname + " " + document.readyState').catch(String)
  await eventually(whereabouts).toBe(`${path} complete`)
}
