import { exec } from 'node:child_process'
import { cp, mkdir, readdir, readFile, writeFile } from 'node:fs/promises'
import { dirname, join, relative } from 'node:path'
import { promisify } from 'node:util'
import { startServer, type RunningServer } from './start-server.js'

/** Vite and Next.js print `Local:` and webpack `Loopback:`, which also prints its proxy's target. */
const OWN_ADDRESS = /(?<=(?:Local|Loopback): +)http:\/\/127\.0\.0\.1:\d+(?=\D)/

const QUIET_TOOLS = {
  NG_CLI_ANALYTICS: 'false',
  NEXT_TELEMETRY_DISABLED: '1',
  NODE_OPTIONS: `--import=${new URL('loopback-only.js', import.meta.url)}`,
  npm_config_audit: 'false',
  npm_config_fund: 'false',
  npm_config_prefer_offline: 'true',
  npm_config_update_notifier: 'false',
}

/** A folder outside the checkout, and the commands that a user would run in it. */
export class Project {
  readonly #env: NodeJS.ProcessEnv
  readonly #servers: RunningServer[] = []

  constructor(
    readonly folder: string,
    env: NodeJS.ProcessEnv = {},
  ) {
    this.#env = { ...process.env, ...QUIET_TOOLS, NODE_ENV: undefined, ...env }
  }

  /** Copies in one of the apps under `apps/`. */
  copyApp(name: string): Promise<void> {
    return cp(new URL(`apps/${name}`, import.meta.url), this.folder, { recursive: true })
  }

  read(file: string): Promise<string> {
    return readFile(join(this.folder, file), 'utf8')
  }

  async write(file: string, text: string): Promise<void> {
    const path = join(this.folder, file)
    await mkdir(dirname(path), { recursive: true })
    await writeFile(path, text)
  }

  /** Adds the files of a built folder to a site, under the path `base`. */
  async publish(folder: string, site: Map<string, string | Uint8Array>, base = '/'): Promise<void> {
    const root = join(this.folder, folder)
    for (const entry of await readdir(root, { recursive: true, withFileTypes: true })) {
      const path = join(entry.parentPath, entry.name)
      if (entry.isFile()) site.set(base + relative(root, path), await readFile(path))
    }
  }

  /** Runs a shell command, and gives its stdout. A failure quotes that too, for tsc's errors. */
  async run(command: string): Promise<string> {
    const { stdout } = await promisify(exec)(command, { cwd: this.folder, env: this.#env }).catch(
      (error: Error & { stdout: string }) => {
        throw new Error(`${error.message}\n${error.stdout}`)
      },
    )
    return stdout
  }

  /** Starts an installed tool, such as `vite preview`, and resolves with its origin. */
  async serve(command: string): Promise<string> {
    const [tool, ...args] = command.split(' ')
    const server = await startServer(
      [join('node_modules/.bin', tool!), ...args],
      { cwd: this.folder, env: this.#env },
      OWN_ADDRESS,
    )
    this.#servers.push(server)
    return server.url
  }

  async stopServers(): Promise<void> {
    await Promise.all(this.#servers.splice(0).map((server) => server.stop()))
  }
}
