import type { Files } from '../host.js'
import type { StorageTab } from '../../storage/tab.js'

const PREAMBLE = /^\/\* clock \*\/.*\n/

/**
 * Sets the machine's date this far ahead of the real one: in these tabs, in their workers, and in
 * whatever starts later. The tabs must have been loaded after the first call.
 */
export async function setClock(files: Files, byMs: number, tabs: StorageTab[] = []): Promise<void> {
  const preamble =
    `/* clock */ if (!('clockShiftMs' in globalThis)) { globalThis.clockShiftMs = ${byMs}; ` +
    'const now = Date.now; Date.now = () => now() + clockShiftMs }\n'
  for (const [path, content] of files) {
    if (path.endsWith('.js')) files.set(path, preamble + String(content).replace(PREAMBLE, ''))
  }
  for (const tab of tabs) {
    await tab.run(({ probe }, byMs) => probe.shiftClock((globalThis.clockShiftMs = byMs)), byMs)
  }
}
