import { spawn } from 'node:child_process'
import { once } from 'node:events'
import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'

/** The path in the environment variable, else the first of the commands that is in a folder. */
export function findProgram(
  variable: string,
  commands: string[],
  debianPackage: string,
  folders = (process.env.PATH ?? '').split(delimiter),
): string {
  const paths = commands.flatMap((command) => folders.map((folder) => join(folder, command)))
  const path = process.env[variable] ?? paths.find(existsSync)
  if (path) return path
  throw new Error(
    `Found no ${commands[0]}. Run "apt-get install ${debianPackage}", or set ${variable}.`,
  )
}

/** Starts a process group, so that its display and helpers end with it. Returns how to end it. */
export function startProgram([command, ...args]: string[], env?: object): () => Promise<void> {
  const child = spawn(command!, args, {
    detached: true,
    stdio: 'ignore',
    env: { ...process.env, ...env },
  })
  const exited = once(child, 'exit')
  return async () => {
    process.kill(-child.pid!)
    await exited
  }
}

/** WebKitGTK has no headless mode, so without a display it gets Xvfb's. */
export function withDisplay(command: string[]): string[] {
  if (process.env.DISPLAY) return command
  return [findProgram('XVFB_RUN_PATH', ['xvfb-run'], 'xvfb xauth'), '-a', ...command]
}
