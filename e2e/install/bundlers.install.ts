import { expect, type Page } from '@playwright/test'
import type { TestServer } from '../harness/server.js'
import { BUNDLERS, type Bundler } from './bundlers.js'
import { test } from './fixtures.js'
import type { Project } from './project.js'
import type { Tabs } from './tabs.js'

/** One of the apps, being served. */
interface App {
  url: string
  api: TestServer
  tabs: Tabs
  bundler: Bundler
}

const SERVE = {
  'in dev': (project: Project, { dev }: Bundler) => project.serve(dev),
  async built(project: Project, { build, start }: Bundler) {
    await project.run(`npx ${build}`)
    return project.serve(start)
  },
}

async function expectInAll(pages: Page[], id: string, text: string): Promise<void> {
  for (const page of pages) await expect(page.locator(`#${id}`)).toHaveText(text)
}

function openTabs({ tabs, url }: App, count: number): Promise<Page[]> {
  return Promise.all(Array.from({ length: count }, () => tabs.open(url)))
}

/** Who asked: a browser names the page or the worker's script, and a server names nothing. */
function referrers({ api }: App, endpoint: string): (string | undefined)[] {
  return api.endpoint(endpoint).requests.map(({ headers }) => headers.referer)
}

/** Opens `count` tabs at once while the API holds its answers, and then one more. */
async function expectSharedData(app: App, mode: string, count: number): Promise<Page[]> {
  const { api, bundler, tabs, url } = app
  const [user, todos] = [api.endpoint('user'), api.endpoint('todos')]
  for (const endpoint of [user, todos]) endpoint.requests.length = 0
  todos.returns(['Read']).hold()
  user.replyWith(() => ({ json: `Visitor ${user.count}` }))
  // A server needs this answer before it can send a page.
  if (!bundler.rendersOnServer) user.hold()

  const pages = await openTabs(app, count)
  await expectInAll(pages, 'mode', `${mode}, connected`)
  for (const endpoint of [user, todos]) endpoint.release()
  await expectInAll(pages, 'todos', 'Read')
  pages.push(await tabs.open(url))
  await expectInAll(pages, 'todos', 'Read')

  // A server fetches for each page that it renders, and its newest data reaches every tab.
  const askers = bundler.rendersOnServer ? pages.map(() => undefined) : [`${url}/`]
  await expectInAll(pages, 'user', `Visitor ${askers.length}`)
  expect(referrers(app, 'user')).toEqual(askers)
  expect(todos.count).toBe(1)
  return pages
}

async function expectSharedWrite(pages: Page[], todosAfter: string): Promise<void> {
  await pages.at(-1)!.getByRole('button', { name: 'Add a todo' }).click()
  await expectInAll(pages, 'todos', todosAfter)
}

for (const bundler of BUNDLERS) {
  test.describe(bundler.name, () => {
    test.beforeEach(async ({ project, tabquery }) => {
      await project.copyApp(bundler.app)
      await project.run(`npm install ${tabquery}`)
    })

    for (const [how, serve] of Object.entries(SERVE)) {
      test(`${how}, tabs share one cache`, async ({ project, api, tabs }) => {
        const app = { url: await serve(project, bundler), api, tabs, bundler }

        await test.step('ten tabs make one request through one worker, and an eleventh none', async () => {
          const pages = await expectSharedData(app, 'shared-worker', 10)
          await expectSharedWrite(pages, 'Read, Write')
          const workers = await tabs.sharedWorkers()
          expect(workers).toHaveLength(1)
          expect(referrers(app, 'todos')).toEqual(workers)
          // Vite reloads every page when it finds a dependency late.
          expect(tabs.pageLoads).toBe(11)

          await pages[0]!.getByRole('button', { name: 'Inspect' }).click()
          await expect(pages[0]!.getByRole('row').filter({ hasText: 'todos' })).toBeVisible()
        })

        await test.step("with no SharedWorker, a leader imports the worker's module", async () => {
          await tabs.closeAll()
          await tabs.hideSharedWorker()
          await expectSharedWrite(await expectSharedData(app, 'leader-worker', 2), 'Read, Write')
          expect(referrers(app, 'todos')).toEqual([`${app.url}/`])
        })

        if (bundler.rendersOnServer) {
          await test.step("the prefetched data is in the server's HTML", async () => {
            api.endpoint('user').returns('Ada')
            const html = await (await fetch(app.url)).text()
            expect(html).toContain('<output id="user">Ada</output>')
          })
        }
        expect(tabs.problems).toEqual([])
      })

      test(`${how}, a leader with no \`load\` imports the library's own chunk`, async ({
        project,
        api,
        tabs,
      }) => {
        const source = await project.read(bundler.connectsIn)
        const withoutLoad = source.replace(/^ *load: .*\n/m, '')
        expect(withoutLoad).not.toBe(source)
        await project.write(bundler.connectsIn, withoutLoad)
        const app = { url: await serve(project, bundler), api, tabs, bundler }

        await tabs.hideSharedWorker()
        const pages = await openTabs(app, 2)
        await expectInAll(pages, 'mode', 'leader-worker, connected')
        // The todos' function is in the worker's module, so they start empty.
        await expectSharedWrite(pages, 'Write')
        // In development the React adapter reports that function as missing, once in each tab.
        const missing = expect.stringContaining('Missing queryFn for ["todos"]')
        const isReported = bundler.rendersOnServer && how === 'in dev'
        expect(tabs.problems).toEqual(isReported ? [missing, missing] : [])
      })
    }
  })
}

test.describe('a worker for each tab', () => {
  const vite = BUNDLERS[0]!
  const WORKER_URL = "new URL('./query.worker.ts', import.meta.url)"
  const MISTAKES = {
    'a blob URL': {
      from: WORKER_URL,
      to: `URL.createObjectURL(
        new Blob([\`import '\${location.origin}/query.worker.ts'\`], { type: 'text/javascript' }),
      )`,
      warning: /a worker of its own, since a blob URL differs/,
    },
    'a random name': {
      from: "{ type: 'module' }",
      to: "{ type: 'module', name: crypto.randomUUID() }",
      warning: /a worker of its own, since its worker is http.* and another tab's is http/,
    },
  }

  for (const [mistake, { from, to, warning }] of Object.entries(MISTAKES)) {
    test(`in dev, each tab warns of ${mistake}`, async ({ project, tabquery, api, tabs }) => {
      await project.copyApp(vite.app)
      await project.run(`npm install ${tabquery}`)
      await project.write(vite.connectsIn, (await project.read(vite.connectsIn)).replace(from, to))
      api.endpoint('user').returns('Ada')
      api.endpoint('todos').returns(['Read'])

      const pages = await openTabs(
        { url: await project.serve(vite.dev), api, tabs, bundler: vite },
        2,
      )
      await expectInAll(pages, 'mode', 'shared-worker, connected')
      expect(await tabs.sharedWorkers()).toHaveLength(2)
      await expect
        .poll(() => tabs.problems)
        .toEqual(pages.map(() => expect.stringMatching(warning)))
    })
  }
})
