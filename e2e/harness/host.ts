import { test as base } from '@playwright/test'
import { buildSite } from './build-site.js'
import { TestServer, type Site } from './server.js'

export type Files = Map<string, string | Uint8Array>

interface Fixtures {
  /** What the server has now. A test may change it. */
  files: Files
  server: TestServer
}

/** Serves the site to each test on an origin of its own. It starts no browser. */
export const test = base.extend<Fixtures, { site: Site }>({
  site: [
    // eslint-disable-next-line no-empty-pattern -- Playwright reads dependencies from the pattern
    async ({}, use) => use(await buildSite(new URL('site/', import.meta.url), 'index.html')),
    { scope: 'worker' },
  ],
  files: ({ site }, use) => use(new Map(site).set('/away.html', '<title>Away</title>')),
  async server({ files }, use) {
    const server = await TestServer.start(files)
    await use(server)
    await server.close()
  },
})

/** Puts build 2 on the server. With hashed URLs, the scripts of build 1 are gone. */
export function deploy(files: Files, urls: 'same' | 'hashed'): void {
  const rename = (text: string) =>
    urls === 'same'
      ? text
      : text.replaceAll(/\b((?:index|query\.worker|serve)-[\w-]{8})\.js/g, '$1-2.js')
  for (const [path, content] of [...files]) {
    files.delete(path)
    files.set(
      rename(path),
      rename(Buffer.from(content).toString()).replaceAll('build-1', 'build-2'),
    )
  }
}

/** The path of the script that the site's workers run. `load` imports another file. */
export function workerScriptIn(files: Files): string {
  const scripts = [...files.values()].join()
  return /new SharedWorker\([^"]*"(\/assets\/query\.worker[^"]*)"/.exec(scripts)![1]!
}

/** One header of each request so far. The site sends `x-owner`, `x-build` and `x-scope`. */
export function headersAt(server: TestServer, name: string, header: string): unknown[] {
  return server.endpoint(name).requests.map(({ headers }) => headers[header])
}
