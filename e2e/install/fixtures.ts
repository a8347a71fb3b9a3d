import { cp, mkdtemp, readdir, rm } from 'node:fs/promises'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { test as base } from '@playwright/test'
import { TestServer } from '../harness/server.js'
import { Project } from './project.js'
import { Tabs } from './tabs.js'

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))

interface TestFixtures {
  /** The files that `api` serves, by path. */
  site: Map<string, string | Uint8Array>
  api: TestServer
  /** An empty folder. Its tools find `api` in `API_ORIGIN`. */
  project: Project
  tabs: Tabs
}

interface WorkerFixtures {
  /** What to give `npm install` for this checkout, quoted for a shell. */
  tabquery: string
  /** The folder of `apps/ecosystem`, which is installed once for all its apps. */
  ecosystem: string
}

async function inTemporaryFolder(use: (folder: string) => Promise<void>): Promise<void> {
  const folder = await mkdtemp(join(tmpdir(), 'tabquery-install-'))
  try {
    await use(folder)
  } finally {
    await rm(folder, { recursive: true, maxRetries: 5 })
  }
}

export const test = base.extend<TestFixtures, WorkerFixtures>({
  tabquery: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
    async ({}, use) => {
      // From git, npm installs every dev dependency to build HEAD, so that has a script of its own.
      if (process.env.INSTALL_FROM === 'git') return use(`"git+${pathToFileURL(CHECKOUT)}"`)
      await inTemporaryFolder(async (folder) => {
        await new Project(CHECKOUT).run(`npm pack --pack-destination "${folder}"`)
        const [tarball] = await readdir(folder)
        await use(`"${join(folder, tarball!)}"`)
      })
    },
    { scope: 'worker', timeout: 600_000 },
  ],
  ecosystem: [
    ({ tabquery }, use) =>
      inTemporaryFolder(async (folder) => {
        const project = new Project(folder)
        for (const app of ['ecosystem', 'board']) await project.copyApp(app)
        await cp(join(CHECKOUT, 'e2e/react-admin/app'), join(folder, 'src/notes-admin'), {
          recursive: true,
        })
        await project.run(`npm install ${tabquery}`)
        await use(folder)
      }),
    { scope: 'worker', timeout: 600_000 },
  ],
  // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
  site: ({}, use) => use(new Map()),
  async api({ site }, use) {
    const api = await TestServer.start(site)
    await use(api)
    await api.close()
  },
  project: ({ api }, use) =>
    inTemporaryFolder(async (folder) => {
      const project = new Project(folder, { API_ORIGIN: api.origin })
      await use(project)
      await project.stopServers()
    }),
  tabs: ({ context }, use) => use(new Tabs(context)),
})
