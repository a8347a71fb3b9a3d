import { existsSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import type { Driver } from '../../faults/tab.js'

export type EngineName = 'chromium' | 'firefox' | 'webkit'

/** A running browser. */
export interface Engine {
  version: string
  open(url: string): Promise<Driver>
  /** Only in Chromium. It ends the origin's SharedWorker from outside. */
  killWorker?(origin: string): Promise<void>
  quit(): Promise<void>
}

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
