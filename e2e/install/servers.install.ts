import { expect } from '@playwright/test'
import { test as base } from './fixtures.js'
import { Project } from './project.js'

const test = base.extend({
  project: ({ ecosystem, api }, use) =>
    use(new Project(ecosystem, { APP: 'server', API_ORIGIN: api.origin })),
})

/** A client that was given a connection on a server has a `reason` for being in its own thread. */
function expectUnconnectedPage(output: string): void {
  const { connection, ...page } = JSON.parse(output)
  expect(page).toEqual({ html: '<p>Read</p>', isOneCore: true })
  expect([connection.mode, connection.reason]).toEqual(['in-thread', undefined])
}

test.describe('an app runs on tabquery, and nothing connects', () => {
  test("in Vite's `ssrLoadModule`", { tag: '@vite' }, async ({ project }) => {
    expectUnconnectedPage(await project.run('node src/server/print-in-dev.js'))
  })

  test('in a server that Vite built', { tag: '@vite' }, async ({ project }) => {
    await project.run('node_modules/.bin/vite build --ssr print.js')
    expectUnconnectedPage(await project.run('node src/server/dist/print.js'))
  })

  test('under Vitest, in node and jsdom', { tag: '@vite' }, async ({ project }) => {
    const report = await project.run(
      'node_modules/.bin/vitest run --reporter json --testTimeout 60000',
    )
    expect(JSON.parse(report)).toMatchObject({ numTotalTests: 2, numPassedTests: 2 })
  })

  test('in a server that webpack built', async ({ project }) => {
    await project.run('node src/server/build-with-webpack.js')
    expectUnconnectedPage(await project.run('node dist/print.cjs'))
  })
})
