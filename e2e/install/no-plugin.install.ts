import { expect, type Page } from '@playwright/test'
import { expectWorkingBoard } from './board.js'
import { BUNDLERS } from './bundlers.js'
import { expectQuietTabs, expectText, openTabs, type RunningApp } from './ecosystem.js'
import { test } from './fixtures.js'

const next = BUNDLERS.find(({ app }) => app === 'next')!

/** After a deploy, with `old` still open, new tabs have a cache of their own. */
async function expectNewVersion(app: RunningApp, old: Page): Promise<void> {
  const todos = app.api.endpoint('todos').returns(['New'])
  const before = todos.count
  await expectText(await openTabs(app), 'todos', 'New')
  expect(todos.count - before).toBe(1)
  await expect.poll(() => old.evaluate(() => clients[0]!.getConnection().isOutdated)).toBe(true)
}

test("Next.js with TanStack's adapter, by an alias", async ({ project, tabquery, api, tabs }) => {
  for (const app of ['next-tanstack', 'board']) await project.copyApp(app)
  await project.run(`npm install ${tabquery}`)

  async function expectWorkingApp(url: string, isBuilt: boolean) {
    const app: RunningApp = { url, level: 'requests', isBuilt, api, tabs }
    expect(await (await fetch(url)).text()).toContain('<p id="server">in-thread</p>')
    const pages = await expectWorkingBoard(app)
    await expectText(pages, 'server', 'in-thread')
    return { app, pages }
  }

  await test.step('in dev', async () => {
    await expectWorkingApp(await project.serve(next.dev), false)
    await tabs.closeAll()
    await project.stopServers()
  })

  await project.run(`npx ${next.build}`)
  const { app, pages } = await test.step('built', async () =>
    expectWorkingApp(await project.serve(next.start), true))

  await test.step('built again, with the same worker file', async () => {
    await project.stopServers()
    await project.run(`npx ${next.build}`)
    await project.serve(next.start.replace('--port 0', `--port ${new URL(app.url).port}`))
    await expectNewVersion(app, pages[0])
  })
  expectQuietTabs(tabs)
})

test("Angular's adapter, by a package override", async ({ project, tabquery, api, site, tabs }) => {
  for (const app of ['angular', 'board']) await project.copyApp(app)
  await project.run(`npm pkg set dependencies.@tanstack/query-core=${tabquery}`)
  await project.run('npm install')

  async function deploy(id: string) {
    await project.run(`npx ng build --define BUILD_ID="'${id}'"`)
    await project.publish('dist/board/browser', site)
  }

  await test.step('in dev', async () => {
    const url = await project.serve(`ng serve --define BUILD_ID='dev' --host 127.0.0.1 --port 0`)
    await expectWorkingBoard({ url, level: 'requests', isBuilt: false, api, tabs })
    await tabs.closeAll()
    await project.stopServers()
  })

  const app: RunningApp = { url: api.origin, level: 'requests', isBuilt: true, api, tabs }
  await deploy('first')
  const [old] = await test.step('built', () => expectWorkingBoard(app))

  await test.step('built again with another version, sharing everything', async () => {
    const source = await project.read('src/main.ts')
    await project.write('src/main.ts', source.replace("'requests'", "'everything'"))
    await deploy('second')
    await expectWorkingBoard({ ...app, level: 'everything' })
    await expect.poll(() => old.evaluate(() => clients[0]!.getConnection().isOutdated)).toBe(true)
  })
  expectQuietTabs(tabs)
})
