import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, type Page } from '@playwright/test'
import type { TestServer } from '../harness/server.js'
import { CHECKOUT, test } from './fixtures.js'
import type { Project } from './project.js'
import type { Tabs } from './tabs.js'

/** The part of a page from one heading up to the next of its level. */
async function readSection(page: string, heading: string): Promise<string> {
  const sections = (await readFile(join(CHECKOUT, page), 'utf8')).split(/^(?=##? )/m)
  return sections.find((text) => text.startsWith(`${heading}\n`))!
}

/** Writes each block that names its file, and runs each command but the one that starts Vite. */
async function follow(text: string, project: Project, tabquery: string): Promise<string[]> {
  const written = []
  for (const [, language, code] of text.matchAll(/^```(\w+)\n(.*?)^```$/gms)) {
    const file = /^\/\/ ([\w./]+\.(?:ts|json))\b/.exec(code!)?.[1]
    if (file) written.push(file)
    if (file) await project.write(file, code!)
    for (const command of language === 'sh' ? code!.trim().split('\n') : []) {
      if (command !== 'npx vite') await project.run(command.replace(/git\+file:\S+/, tabquery))
    }
  }
  return written
}

/**
 * Starts Vite with all that the manual does not say: requests pass through a server that counts
 * them, and there is an icon, whose absence Chromium reports as an error.
 */
async function serve(project: Project, api: TestServer, hasConfig = true): Promise<string> {
  const proxy = { '/todos.json': `${api.origin}/api`, '/api/': api.origin }
  await project.write(
    'counted.config.mjs',
    `${hasConfig ? "import config from './vite.config.ts'" : 'const config = {}'}
    export default { ...config, server: { proxy: ${JSON.stringify(proxy)} } }`,
  )
  await project.write('favicon.ico', '')
  await project.stopServers()
  return project.serve('vite --config counted.config.mjs --host 127.0.0.1 --port 0')
}

async function expectLogged(pages: Page[], text: string): Promise<void> {
  for (const page of pages) {
    const lastLine = async () => (await page.consoleMessages()).at(-1)?.text()
    await expect.poll(lastLine).toBe(text)
  }
}

async function openTwo(tabs: Tabs, url: string): Promise<Page[]> {
  const pages = []
  for (let count = 0; count < 2; count++) {
    pages.push(await tabs.open(url))
    await expectLogged(pages, 'success [Buy milk]')
  }
  return pages
}

const inMain = (page: Page, code: string) =>
  page.evaluate(`import('/src/main.ts').then((main) => void ${code})`)

test(
  'the README, followed in an empty folder, does what it says',
  { tag: '@vite' },
  async ({ project, tabquery, api, tabs }) => {
    const followReadme = async (heading: string) =>
      follow(await readSection('README.md', heading), project, tabquery)
    const todos = ['Buy milk']
    const list = api.endpoint('todos.json').replyWith(() => ({ json: todos }))

    await test.step('two tabs make one request', async () => {
      expect(await followReadme('# tabquery')).toEqual(['vite.config.ts'])
      expect(await followReadme('## See it work')).toEqual(['src/main.ts', 'tsconfig.json'])
      await openTwo(tabs, await serve(project, api))
      expect([list.count, tabs.pageLoads, (await tabs.sharedWorkers()).length]).toEqual([1, 2, 1])
      await tabs.closeAll()
    })

    await test.step('an edit in one tab shows in the other', async () => {
      await followReadme('## Go live')
      const pages = await openTwo(tabs, await serve(project, api))
      await inMain(pages[0]!, "main.client.setQueryData(['todos'], ['Edited'])")
      await expectLogged(pages, 'success [Edited]')
      await tabs.closeAll()
    })

    await test.step('a todo that is added offline shows in both, and is sent later', async () => {
      await followReadme('## Fetch in the worker, and write offline')
      const pages = await openTwo(tabs, await serve(project, api))
      const posts = api
        .endpoint('todos')
        .replyWith(({ body }) => ({ json: todos.push(String(body)) }))
      const fire = (type: string) =>
        Promise.all(
          pages.map((page) => page.evaluate((type) => dispatchEvent(new Event(type)), type)),
        )
      await fire('offline')
      await inMain(pages[0]!, "main.addTodo('Call Ada')")
      await expectLogged(pages, 'success [Buy milk, Call Ada]')
      expect(posts.count).toBe(0)
      await fire('online')
      await expect.poll(() => todos).toEqual(['Buy milk', 'Call Ada'])
    })

    await test.step("its code compiles, with tabquery's own methods", async () => {
      await project.write(
        'src/own.ts',
        "import { client } from './main'\nclient.setPartition('ada')",
      )
      await project.run('npm install typescript@6 @types/node@20')
      await project.run('npx tsc --noEmit --strict --module preserve --types node --skipLibCheck')
    })
    expect(tabs.problems).toEqual([])
  },
)

test('the set-up with no plugin, followed in an empty folder, gives two tabs one request', async ({
  project,
  tabquery,
  api,
  tabs,
}) => {
  const section = await readSection('docs/setup.md', '## Without the plugin')
  const [example] = section.split('\n### ')
  expect(await follow(example!, project, tabquery)).toEqual(['query.worker.ts', 'main.ts'])
  const list = api.endpoint('todos.json').returns(JSON.parse(await project.read('todos.json')))
  await openTwo(tabs, await serve(project, api, false))
  expect([list.count, tabs.pageLoads, (await tabs.sharedWorkers()).length]).toEqual([1, 2, 1])
  expect(tabs.problems).toEqual([])
})
