import { execFile, type ExecFileOptions } from 'node:child_process'
import { cp, readdir, writeFile } from 'node:fs/promises'
import { join } from 'node:path'
import { fileURLToPath, pathToFileURL } from 'node:url'
import { promisify } from 'node:util'
import { startServer, type RunningServer } from './start-server.js'

const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url))
const VITE = join(CHECKOUT, 'node_modules/vite/bin/vite.js')

export type Source = 'tarball' | 'git'

/** A failure quotes stdout too, which is where tsc puts its errors. */
async function run(file: string, args: string[], options: ExecFileOptions): Promise<void> {
  await promisify(execFile)(file, args, options).catch((error: Error & { stdout: string }) => {
    throw new Error(`${error.message}\n${error.stdout}`)
  })
}

/** A Vite app in a folder of its own, which knows tabquery only as an installed package. */
export class InstalledApp {
  private constructor(readonly folder: string) {}

  static async install(folder: string, source: Source): Promise<InstalledApp> {
    await cp(new URL('app', import.meta.url), folder, { recursive: true })
    await writeFile(join(folder, 'package.json'), JSON.stringify({ private: true, type: 'module' }))
    const spec = source === 'git' ? `git+${pathToFileURL(CHECKOUT)}` : await packInto(folder)
    await run('npm', ['install', '--prefer-offline', '--no-audit', '--no-fund', spec], {
      cwd: folder,
    })
    return new InstalledApp(folder)
  }

  serveDev(apiOrigin: string): Promise<RunningServer> {
    return this.#serve('dev', apiOrigin)
  }

  async serveBuild(apiOrigin: string): Promise<RunningServer> {
    await run(process.execPath, [VITE, 'build'], this.#options(apiOrigin))
    return this.#serve('preview', apiOrigin)
  }

  #serve(command: string, apiOrigin: string): Promise<RunningServer> {
    const args = [VITE, command, '--host', '127.0.0.1', '--port', '0']
    return startServer(args, this.#options(apiOrigin))
  }

  #options(apiOrigin: string) {
    // A Vite build earlier in this process leaves NODE_ENV set.
    return { cwd: this.folder, env: { ...process.env, NODE_ENV: undefined, API_ORIGIN: apiOrigin } }
  }
}

async function packInto(folder: string): Promise<string> {
  await run('npm', ['pack', '--pack-destination', folder], { cwd: CHECKOUT })
  return `./${(await readdir(folder)).find((name) => name.endsWith('.tgz'))}`
}
