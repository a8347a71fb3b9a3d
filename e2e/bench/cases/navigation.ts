import assert from 'node:assert/strict'
import type { Bench } from '../bench.js'
import { buildSite } from '../build-site.js'
import { TODOS_PATH, type Outcome } from '../navigation/pages/todos.js'
import { SlowServer } from '../navigation/slow-server.js'
import { Visitor } from '../navigation/visitor.js'
import { atMost } from '../report.js'
import { interleave, type Sample } from '../samples.js'

const CONTENDERS = ['tanstack', 'tabquery'] as const
type Contender = (typeof CONTENDERS)[number]

const TODOS = Array.from({ length: 10 }, (_, id) => ({ id, title: `Todo ${id}`, isDone: id < 3 }))

const ROWS = [
  ['cold', 'Navigation to first data with a closure, cold', 1],
  ['reload', 'The same on reloading the only tab', 1],
  ['secondTab', 'The same in a second tab, with `staleTime` 0', 0.5],
] as const

export async function navigation(bench: Bench): Promise<void> {
  const servers = { tanstack: await serverFor('tanstack'), tabquery: await serverFor('tabquery') }
  try {
    for (const name of CONTENDERS) await servers[name].start()
    const plan = { contenders: CONTENDERS, warmUps: 1, rounds: 9 }
    const results = await interleave(plan, (name) => visit(bench, name, servers[name]))
    for (const [metric, work, aim] of ROWS) {
      bench.report.compare({
        work,
        unit: 'ms',
        ours: results.tabquery[metric],
        beside: ['TanStack', results.tanstack[metric]],
        must: atMost(1.15),
        aim: atMost(aim),
      })
    }
  } finally {
    for (const name of CONTENDERS) servers[name].close()
  }
}

async function serverFor(name: Contender): Promise<SlowServer> {
  const folder = new URL(`../navigation/pages/${name}`, import.meta.url)
  const files = await buildSite(folder, { minify: true })
  return new SlowServer(files.set(TODOS_PATH, JSON.stringify(TODOS)))
}

/** A new visitor opens the page, reloads it, and then opens it in a second tab. */
async function visit(
  { browser }: Bench,
  name: Contender,
  server: SlowServer,
): Promise<Sample<(typeof ROWS)[number][0]>> {
  const time = async (load: () => Promise<Outcome>): Promise<number> => {
    await server.idle()
    await browser.quiet()
    const { elapsed, data, mode } = await load()
    assert.deepEqual(data, TODOS, 'A page has the wrong data.')
    if (name === 'tabquery') assert.equal(mode, 'shared-worker', 'The client has fallen back.')
    return elapsed
  }
  const visitor = await Visitor.create(browser.devTools)
  const first = await visitor.openBlankTab()
  const cold = await time(() => visitor.navigate(first, server.origin))
  const reload = await time(() => visitor.reload(first))
  const second = await visitor.openBlankTab()
  const secondTab = await time(() => visitor.navigate(second, server.origin))
  await visitor.close()
  return { cold, reload, secondTab }
}
