import { expect, type Page } from '@playwright/test'
import type { QueryClient } from 'tabquery'
import type { TestServer } from '../harness/server.js'
import { test } from './fixtures.js'
import { expectMode, expectTodos, PLUGIN_HOSTS, setOptions } from './plugin-app.js'
import type { Tabs } from './tabs.js'

const STRICT_CSP =
  "default-src 'none'; script-src 'self'; worker-src 'self'; connect-src 'self'; img-src 'self'; " +
  "require-trusted-types-for 'script'"

declare function ask(client: string): Promise<string>
declare function clientOf(name: string): QueryClient

const openTabs = (tabs: Tabs, url: string, count: number): Promise<Page[]> =>
  Promise.all(Array.from({ length: count }, () => tabs.open(url)))

async function expectOneRequest(
  api: TestServer,
  tabs: Tabs,
  url: string,
  mode: string,
  count: number,
): Promise<Page[]> {
  const todos = api.endpoint('todos').returns(['Read'])
  todos.requests.length = 0
  const pages = await openTabs(tabs, url, count)
  await expectTodos(pages, 'Read')
  await expectMode(pages, mode)
  expect(todos.count).toBe(1)
  return pages
}

for (const host of PLUGIN_HOSTS) {
  test.describe(`the plugin in ${host.name}`, { tag: `@${host.name.toLowerCase()}` }, () => {
    test.beforeEach(async ({ project, tabquery, api }) => {
      await project.copyApp('plugin')
      await project.run(`npm install ${tabquery} ${host.packages}`)
      api.endpoint('/favicon.ico').replyWith(() => ({ status: 204 }))
    })

    test('makes ten tabs share one request, in development and built', async ({
      project,
      api,
      site,
      tabs,
    }) => {
      await test.step('in development, with no extra reload', async () => {
        await expectOneRequest(
          api,
          tabs,
          `${await project.serve(host.dev)}/shop/`,
          'shared-worker',
          10,
        )
        expect(await tabs.sharedWorkers()).toHaveLength(1)
        expect(tabs.pageLoads).toBe(10)
        await tabs.closeAll()
        await project.stopServers()
      })

      const url = `${api.origin}/shop/`
      const deploy = async () => {
        await project.run(host.build)
        await project.publish('dist', site, '/shop/')
        const meta = `<meta http-equiv="Content-Security-Policy" content="${STRICT_CSP}">`
        const html = String(site.get('/shop/index.html'))
        site.set('/shop/index.html', html.replace('<head>', `<head>${meta}`))
        return html
      }
      const html = await deploy()

      await test.step('built, under a base path and a strict CSP', async () => {
        const [first, second] = await expectOneRequest(api, tabs, url, 'shared-worker', 10)
        await first!.evaluate(
          () => (clients[0]!.setQueryData(['todos'], ['Mine']), clients[0]!.flush()),
        )
        await second!.evaluate(() => clients[0]!.flush())
        await expectTodos([first!], 'Mine')
        await expectTodos([second!], 'Read')
      })

      await test.step('a new tab is not given the results of a client that was swapped', async () => {
        await tabs.closeAll()
        const [page] = await expectOneRequest(api, tabs, url, 'shared-worker', 1)
        api.endpoint('todos').returns(['Sign in'])
        const old = await page!.evaluateHandle(() => clients[0]!)
        await page!.getByRole('button', { name: 'Log out' }).click()
        await expectTodos([page!], 'Sign in')
        await expectTodos([await tabs.open(url)], 'Sign in')
        // The app may go back to it.
        const state = await old.evaluate((client) => client.getQueryState(['todos']))
        expect(state).toMatchObject({ data: ['Read'], isInvalidated: false })
      })

      await test.step('a tab that navigates fetches anew, and one that a link opens does not', async () => {
        await tabs.closeAll()
        const [stays, goes] = await expectOneRequest(api, tabs, url, 'shared-worker', 2)
        const opening = stays!.context().waitForEvent('page')
        await stays!.evaluate(() => void open('?linked', '_blank', 'noopener'))
        await expectTodos([await opening], 'Read')
        expect(api.endpoint('todos').count).toBe(1)
        api.endpoint('todos').returns(['Sign in'])
        await goes!.evaluate(() => location.assign('?after-logout'))
        await expectTodos([goes!], 'Sign in')
        await expectTodos([stays!], 'Read')
      })

      await test.step("the page preloads the link's chunk, and has none of the plugin's code", async () => {
        const preloads = [...html.matchAll(/<link(?=[^>]*preload)[^>]*href="?([^" >]+)/g)]
        const code = preloads.map(([, path]) => String(site.get(path!)))
        expect(code.filter((text) => text.includes('tabquery:leader'))).toHaveLength(1)
        expect(
          [...site].filter(([, file]) => /node:(fs|path)|the plugin has/.test(String(file))),
        ).toEqual([])
      })

      await test.step('the same code gives the same build, and other code a cache of its own', async () => {
        expect(await deploy()).toBe(html)
        await tabs.closeAll()
        const [old] = await expectOneRequest(api, tabs, url, 'shared-worker', 1)
        await project.write(
          'src/main.js',
          `${await project.read('src/main.js')}document.title = 'New'`,
        )
        await deploy()
        await expectOneRequest(api, tabs, url, 'shared-worker', 2)
        await expect
          .poll(() => old!.evaluate(() => clients[0]!.getConnection().isOutdated))
          .toBe(true)
      })

      await test.step('with no SharedWorker, one tab leads', async () => {
        await tabs.closeAll()
        await tabs.hideSharedWorker()
        const pages = await expectOneRequest(api, tabs, url, 'leader-worker', 3)
        expect(pages.flatMap((page) => page.workers())).toHaveLength(1)
      })
      expect(tabs.problems).toEqual([])
    })

    test("runs the app's own worker, and takes an edit to it with tabs open", async ({
      project,
      api,
      site,
      tabs,
    }) => {
      await setOptions(project, host, "{ worker: 'src/query.worker.js', share: 'everything' }")
      await project.write('src/main.js', "import './worker-functions.js'")
      const pages = await openTabs(tabs, `${await project.serve(host.dev)}/shop/`, 3)
      await expectTodos(pages, 'Hello')
      expect(tabs.pageLoads).toBe(3)

      await project.write('src/greeting.js', "export const greeting = 'Hi'")
      await expectTodos(pages, 'Hi')
      const source = await project.read('src/query.worker.js')
      await project.write('src/query.worker.js', source.replace('[greeting]', "[greeting, 'you']"))
      await expectTodos(pages, 'Hi, you')
      await expectMode(pages, 'shared-worker')
      await pages[0]!.evaluate(() => void clients[0]!.setQueryData(['todos'], ['Live']))
      await expectTodos(pages, 'Live')
      await tabs.closeAll()
      await project.stopServers()
      // webpack logs why it reloads the page.
      expect(tabs.problems.filter((text) => !text.startsWith('[HMR]'))).toEqual([])

      await project.run(host.build)
      await project.publish('dist', site, '/shop/')
      const built = await openTabs(tabs, `${api.origin}/shop/`, 2)
      await expectTodos(built, 'Hi, you')
      await expectMode(built, 'shared-worker')
    })

    test('keeps the clients of a page apart, whatever their order', async ({
      project,
      api,
      site,
      tabs,
    }) => {
      await project.write('src/main.js', "import './several-clients.js'")
      await project.run(host.build)
      await project.publish('dist', site, '/shop/')
      const dev = await project.serve(host.dev)
      const orders = [
        ['app', 'widget', 'first', 'second', 'leftOut', 'leftOutByCache', 'given'],
        ['given', 'leftOutByCache', 'leftOut', 'first', 'widget', 'second', 'app'],
      ]
      const names = orders[0]!

      for (const [origin, mode] of [
        [dev, 'shared-worker'],
        [api.origin, 'shared-worker'],
        [api.origin, 'leader-worker'],
      ]) {
        if (mode === 'leader-worker') await tabs.hideSharedWorker()
        for (const name of names) api.endpoint(name).returns(name).requests.length = 0
        for (const order of orders) {
          const page = await tabs.open(`${origin}/shop/`)
          await page.waitForFunction(() => 'ask' in globalThis)
          for (const name of order) {
            expect(await page.evaluate((name) => ask(name), name)).toBe(name)
            await page.evaluate((name) => clientOf(name).flush(), name)
            const connection = await page.evaluate((name) => clientOf(name).getConnection(), name)
            expect(connection.mode).toBe(name.startsWith('leftOut') ? 'in-thread' : mode)
          }
        }
        // Leaders are elected by the order of use too, so there the tabs share less.
        if (mode === 'shared-worker')
          expect(names.map((name) => api.endpoint(name).count)).toEqual([1, 1, 1, 1, 2, 2, 1])
        await tabs.closeAll()
      }
      expect(tabs.problems).toEqual([])
    })

    test('after a hot update, old and new tabs get the edited function', async ({
      project,
      tabs,
    }) => {
      await project.write('src/main.js', "import './hot.js'")
      const url = `${await project.serve(host.dev)}/shop/`
      const pages = await openTabs(tabs, url, 2)
      await expectTodos(pages, 'Old')
      await expectMode(pages, 'shared-worker')

      const source = await project.read('src/hot.js')
      await project.write(
        'src/hot.js',
        `// This moves every line.\n${source.replace('Old', 'New')}`,
      )
      await expectTodos(pages, 'New')
      pages.push(await tabs.open(url))
      await expectTodos(pages, 'New')
      await expectMode(pages, 'shared-worker')
      expect(tabs.pageLoads).toBe(3)
      // Only Vite shows that a module ran again. Elsewhere its new client counts as a second one.
      expect(await tabs.sharedWorkers()).toHaveLength(host.name === 'Vite' ? 1 : 2)
    })

    test('stops the build with a message that names the mistake', async ({ project }) => {
      for (const [options, message] of [
        ["{ worker: 'src/gone.js' }", /"worker" is 'src\/gone.js', but there is no file/],
        ["{ share: 'all' }", /"share" must be 'requests' or 'everything', not 'all'/],
      ] as const) {
        await setOptions(project, host, options)
        await expect(project.run(host.build)).rejects.toThrow(message)
      }

      await setOptions(project, host, '')
      await project.run('npm install --legacy-peer-deps @tanstack/react-query@4')
      await expect(project.run(host.build)).rejects.toThrow(
        /react-query\/.* imports parse\w+.* which tabquery lacks.* 5\.0 to 5\.108/,
      )
    })
  })
}

/** With the option, Node can run the tools. Packages are still isolated from each other. */
const PNPM_ADD = 'npx --yes pnpm@10 add --config.prefer-symlinked-executables=true'

for (const [setUp, install, version] of [
  ['in Vite 6', 'npm install', 6],
  ['in Vite 7', 'npm install', 7],
  ['installed by pnpm', PNPM_ADD, 8],
] as const) {
  test(`the plugin ${setUp} makes tabs share one request, in development and built`, async ({
    project,
    tabquery,
    api,
    site,
    tabs,
  }) => {
    const isRefused = install === PNPM_ADD && process.env.INSTALL_FROM === 'git'
    test.skip(isRefused, 'pnpm builds from git only what the app allows.')
    const vite = PLUGIN_HOSTS[0]!
    await project.copyApp('plugin')
    await project.run(`${install} ${tabquery} vite@${version} && ${vite.build}`)
    await project.publish('dist', site, '/shop/')
    for (const origin of [await project.serve(vite.dev), api.origin]) {
      await expectOneRequest(api, tabs, `${origin}/shop/`, 'shared-worker', 3)
    }
    expect(tabs.pageLoads).toBe(6)
  })
}
