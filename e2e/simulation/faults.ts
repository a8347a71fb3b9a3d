import type { Actions } from './actions.js'

const [MINUTE, HOUR] = [60_000, 3_600_000]

/** What befalls a tab, its worker, the disk, the clock or the server. */
export const FAULTS: Actions = {
  crashTab: [1, 'tabFaults', ({ browser }, tab, random) => browser.crash(tab, random.chance(0.5))],
  stall: [
    2,
    'tabFaults',
    ({ browser }, tab, random) =>
      lasting(random.pick([20, 100, 300]), (ms) => browser.pause(tab.process, ms)),
  ],
  freeze: [
    0.6,
    'tabFaults',
    ({ browser }, tab, random) =>
      lasting(random.pick([4000, 12_000]), (ms) => browser.pause(tab.process, ms)),
  ],
  navigate: [
    0.4,
    'tabFaults',
    ({ browser }, tab, random) =>
      lasting(random.pick([30, 900, 4000]), (ms) => browser.navigate(tab, ms)),
  ],
  loseBatch: [
    0.7,
    'tabFaults',
    (_, { workerPort }) => {
      if (!workerPort || workerPort.hasLostBatch) return
      workerPort.hasLostBatch = true
      workerPort.filter = (message) => {
        if (!message.argumentList) return true
        workerPort.filter = () => true
        return false
      }
    },
  ],
  killWorker: [2, 'workerDeaths', ({ browser }, tab) => browser.killWorker(tab.build)],
  crashWithWorker: [
    0.5,
    'workerDeaths',
    ({ browser }, tab, random) => {
      browser.crash(tab, random.chance(0.5))
      browser.killWorker(tab.build)
    },
  ],
  restartBrowser: [
    0.2,
    'workerDeaths',
    (simulation, _, random) => {
      const { browser } = simulation
      for (const tab of browser.tabs) browser.crash(tab, true)
      for (const { build } of browser.tabs) browser.killWorker(build)
      return simulation.openTab(random).name
    },
  ],
  breakDisk: [
    1,
    'diskFaults',
    ({ browser }, _, random) => {
      const fault = random.pick(['hang', 'closed', 'full', 'null'])
      const ms = random.pick([3, 100, 2000, 12_000])
      browser.breakDisk(fault, ms)
      return `${fault} for ${ms} ms`
    },
  ],
  setClock: [
    2,
    'clockJumps',
    ({ timeline }, _, random) => {
      const ms = random.pick([-1, 1]) * random.pick([300, 3000, MINUTE, HOUR, 48 * HOUR])
      timeline.dateLeadMs += ms
      return `by ${ms} ms`
    },
  ],
  deploy: [
    2,
    'builds',
    (simulation, _, random) => {
      simulation.browser.deploy()
      return simulation.browser.hasRoom && simulation.openTab(random).name
    },
  ],
  cutOffServer: [
    1.5,
    'outages',
    (simulation, _, random) => {
      const { post } = simulation
      const outage = (post.outage = random.pick(['no network', 'gateway', 'rest']))
      const ms = random.pick([100, 1000, 5000])
      simulation.endAfter(ms, () => (post.outage = undefined))
      return `${outage} for ${ms} ms`
    },
  ],
  expireToken: [1.2, 'tokens', ({ post }) => void post.token++],
  withholdScript: [
    1.5,
    'fallbacks',
    (simulation, tab, random) => {
      const { browser } = simulation
      const [script, ms] = [
        random.pick(['slow', 'missing']),
        random.pick([300, 2000, 6000, 35_000]),
      ]
      browser.world.setScript(script)
      browser.killWorker(tab.build)
      simulation.holdUp(ms, () => browser.world.setScript('served'))
      return `${script} for ${ms} ms`
    },
  ],
  hangWorker: [
    0.7,
    'fallbacks',
    ({ browser }, tab, random) => {
      const { process } = browser.world.runningAt(tab.build) ?? {}
      if (!process || process.isPaused) return
      return lasting(random.pick([300, 6000, 25_000]), (ms) => browser.pause(process, ms))
    },
  ],
  // Long enough for a tab to fall back, or to come back.
  idle: [
    1.5,
    'fallbacks',
    (simulation, _, random) =>
      lasting(random.pick([2500, 5000, 22_000]), (ms) => simulation.idle(ms)),
  ],
}

function lasting(ms: number, begin: (ms: number) => void): string {
  begin(ms)
  return `for ${ms} ms`
}
