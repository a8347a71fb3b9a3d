import { expect } from '@playwright/test'
import { test } from './fixtures.js'
import { Project } from './project.js'

const ON_VITE = { tag: '@vite' }
const WITH_TRPC = { html: '<p>Read</p>', isOneCore: true }
const BOARD = { html: expect.stringMatching(/id="todos"[^>]*>Read<.*>Milk<.*>Page 1</s) }

const SERVERS = [
  { name: 'React with tRPC', folder: 'server', entry: 'print.js', page: WITH_TRPC },
  { name: 'Vue', folder: 'vue', entry: 'print.js', page: BOARD },
  { name: 'Solid', folder: 'solid', entry: 'print.jsx', page: BOARD },
  { name: 'Svelte', folder: 'svelte', entry: 'print.js', page: BOARD },
]

/** A client that was given a connection on a server has a `reason` for being in its own thread. */
function expectUnconnected(output: string, expected: object): void {
  const { connection, ...page } = JSON.parse(output)
  expect(page).toEqual(expected)
  expect([connection.mode, connection.reason]).toEqual(['in-thread', undefined])
}

async function expectVitestToPass(ecosystem: string, APP: string, folder: string): Promise<void> {
  const project = new Project(ecosystem, { APP })
  await project.run(
    `node_modules/.bin/vitest run --dir src/${folder} --reporter json --outputFile "${ecosystem}/report.json" --testTimeout 120000`,
  )
  const report = await project.read('report.json')
  expect(JSON.parse(report)).toMatchObject({ numTotalTests: 1, numPassedTests: 1 })
}

test.describe('tabquery is the core, and nothing connects', () => {
  for (const { name, folder, entry, page } of SERVERS) {
    test(`as Vite renders ${name} on a server`, ON_VITE, async ({ ecosystem }) => {
      const project = new Project(ecosystem, { APP: folder, SSR: 'true' })
      expectUnconnected(await project.run(`node src/common/load-in-dev.js /${entry}`), page)
      await project.run(`node_modules/.bin/vite build --ssr ${entry}`)
      expectUnconnected(await project.run(`node src/${folder}/dist/print.js`), page)
    })
  }

  test('in a server that webpack built', async ({ ecosystem }) => {
    const project = new Project(ecosystem)
    await project.run('node src/server/build-with-webpack.js')
    expectUnconnected(await project.run('node dist/print.cjs'), WITH_TRPC)
  })

  test("in Vitest's node environment", ON_VITE, ({ ecosystem }) =>
    expectVitestToPass(ecosystem, 'server', 'server'),
  )

  for (const app of ['react', 'vue', 'solid', 'svelte', 'preact', 'react-admin']) {
    test(`in Vitest's jsdom environment, with ${app}`, ON_VITE, ({ ecosystem }) =>
      expectVitestToPass(ecosystem, app, 'common'),
    )
  }
})
