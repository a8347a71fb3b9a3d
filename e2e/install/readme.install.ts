import { readFile } from 'node:fs/promises'
import { join } from 'node:path'
import { expect, type Page } from '@playwright/test'
import { CHECKOUT, test } from './fixtures.js'

async function readCodeBlocks(language: string): Promise<string[]> {
  const readme = await readFile(join(CHECKOUT, 'README.md'), 'utf8')
  const blocks = readme.matchAll(new RegExp(`^\`\`\`${language}\\n(.*?)^\`\`\`$`, 'gms'))
  return [...blocks].map(([, code]) => code!)
}

async function logOf(page: Page): Promise<string> {
  const messages = await page.consoleMessages()
  return messages.map((message) => message.text()).join('\n')
}

test('the README, followed in an empty folder, gives two tabs one request', async ({
  project,
  tabquery,
  api,
  tabs,
}) => {
  const files = new Map<string, string>()
  for (const code of await readCodeBlocks('ts')) {
    const name = /^\/\/ ([\w.]+\.ts)\b/.exec(code)?.[1]
    if (name) files.set(name, code)
  }
  expect([...files.keys()]).toEqual(['query.worker.ts', 'main.ts'])
  for (const [name, code] of files) await project.write(name, code)

  const [shell] = await readCodeBlocks('sh')
  const commands = shell!.replace(/ +#.*/g, '').trim().split('\n')
  expect(commands.pop()).toBe('npx vite')
  for (const command of commands) await project.run(command.replace(/git\+file:\S+/, tabquery))

  // All that the README does not say: the todos pass through a server that counts requests, and
  // there is an icon, whose absence Chromium reports as an error.
  const todos = JSON.parse(await project.read('todos.json')) as [string]
  const endpoint = api.endpoint('todos.json').returns(todos)
  const config = { server: { proxy: { '/todos.json': `${api.origin}/api` } } }
  await project.write('vite.config.mjs', `export default ${JSON.stringify(config)}`)
  await project.write('favicon.ico', '')
  const url = await project.serve('vite --host 127.0.0.1 --port 0')

  for (const tab of ['first', 'second']) {
    const page = await tabs.open(url)
    await expect.poll(() => logOf(page), `the ${tab} tab logs the todos`).toContain(todos[0])
  }
  expect(endpoint.count).toBe(1)
  expect(await tabs.sharedWorkers()).toHaveLength(1)
  expect(tabs.pageLoads).toBe(2)
  expect(tabs.problems).toEqual([])
})
