import { expect, type Page } from '@playwright/test'
import type { Endpoint } from '../harness/endpoint.js'
import type { TestServer } from '../harness/server.js'
import { test } from './fixtures.js'
import { expectMode } from './plugin-app.js'
import { Project } from './project.js'
import type { Tabs } from './tabs.js'

const ON_LOOPBACK = '--host 127.0.0.1 --port 0'

export type Level = 'requests' | 'everything'

/** An app that is being served. */
export interface RunningApp {
  url: string
  level: Level
  isBuilt: boolean
  api: TestServer
  tabs: Tabs
}

const SERVE = {
  // With `--force` every start is a first one, which has to find the dependencies.
  'in dev': (project: Project) => project.serve(`vite dev --force ${ON_LOOPBACK}`),
  async built(project: Project) {
    await project.run('node_modules/.bin/vite build')
    return project.serve(`vite preview ${ON_LOOPBACK}`)
  },
}

/** Declares a test of one app of `apps/ecosystem` for each level, in development and built. */
export function testApp(
  title: string,
  folder: string,
  check: (app: RunningApp) => Promise<unknown>,
  levels: Level[] = ['requests', 'everything'],
): void {
  for (const level of levels) {
    for (const [how, serve] of Object.entries(SERVE)) {
      test(
        `${title}, ${how}, sharing ${level}`,
        { tag: '@vite' },
        async ({ ecosystem, api, tabs }) => {
          const SHARE = level === 'requests' ? undefined : level
          const project = new Project(ecosystem, { API_ORIGIN: api.origin, APP: folder, SHARE })
          try {
            await check({ url: await serve(project), level, isBuilt: how === 'built', api, tabs })
            expectQuietTabs(tabs)
          } finally {
            await tabs.closeAll()
            await project.stopServers()
          }
        },
      )
    }
  }
}

/** No errors, no warnings and no reload, which Vite makes when it finds a dependency late. */
export function expectQuietTabs(tabs: Tabs): void {
  expect(tabs.problems).toEqual([])
  expect(tabs.pageLoads).toBe(tabs.opened)
}

/**
 * Opens three tabs, and waits until they are connected to a SharedWorker. The first goes ahead:
 * the others would wait only 2 s for it to join, and a cold dev server can take longer.
 */
export async function openTabs({ tabs, url }: RunningApp, path = '/'): Promise<[Page, Page, Page]> {
  async function open() {
    const page = await tabs.open(url + path)
    await expectMode([page], 'shared-worker')
    return page
  }
  return Promise.all([await open(), open(), open()])
}

export async function expectText(pages: Page[], id: string, text: string): Promise<void> {
  for (const page of pages) await expect(page.locator(`#${id}`)).toHaveText(text)
}

/** Skips the pointer, whose checks wait for frames that a tab in the background seldom draws. */
export function press(page: Page, name: string): Promise<void> {
  return page.getByText(name, { exact: true }).dispatchEvent('click')
}

/** Waits until each tab in turn has exchanged its news with the worker, and has rendered it. */
export async function catchUp(pages: Page[]): Promise<void> {
  for (const page of pages) {
    await page.evaluate(async () => {
      await clients[0]!.flush()
      // Observers are told in a timer, and a framework may render in the task after it.
      await new Promise((resolve) => setTimeout(() => setTimeout(resolve)))
    })
  }
}

/** The first tab has changed a text. The others follow it only if they share everything. */
export async function expectChange(
  { level }: RunningApp,
  pages: Page[],
  id: string,
  [before, after]: [string, string],
): Promise<void> {
  await expectText(pages.slice(0, 1), id, after)
  await catchUp(pages)
  await expectText(pages.slice(1), id, level === 'everything' ? after : before)
}

/** Each tab starts a fetch in turn, and only then does the endpoint answer. */
export async function fetchTogether(
  pages: Page[],
  control: string,
  endpoint: Endpoint,
): Promise<void> {
  endpoint.hold()
  for (const page of pages) {
    await press(page, control)
    await expect.poll(() => page.evaluate(() => clients[0]!.isFetching())).toBe(1)
  }
  await catchUp(pages)
  endpoint.release()
}

/** Expects exactly these problems so far, in sorted order, and takes them off the list. */
export async function expectProblems({ tabs }: RunningApp, patterns: RegExp[]): Promise<void> {
  const expected = patterns.map((pattern) => expect.stringMatching(pattern))
  await expect.poll(() => tabs.problems.toSorted()).toEqual(expected)
  tabs.problems.splice(0, patterns.length)
}
