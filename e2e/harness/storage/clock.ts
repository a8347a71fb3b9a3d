import { textOf, type Files } from '../site-files.js'
import type { Tab } from '../tab.js'

const PREAMBLE = /^\/\* clock \*\/.*\n/

/**
 * Sets the machine's date this far ahead of the real one: in these tabs, in their workers, and in
 * whatever starts later. The tabs must have been loaded after the first call.
 */
export async function setClock(files: Files, byMs: number, tabs: Tab[] = []): Promise<void> {
  const preamble =
    `/* clock */ if (!('clockShiftMs' in globalThis)) { globalThis.clockShiftMs = ${byMs}; ` +
    'const now = Date.now; Date.now = () => now() + clockShiftMs }\n'
  for (const path of files.keys()) {
    if (path.endsWith('.js')) files.set(path, preamble + textOf(files, path).replace(PREAMBLE, ''))
  }
  for (const tab of tabs) {
    await tab.run(({ probe }, byMs) => probe.shiftClock((globalThis.clockShiftMs = byMs)), byMs)
  }
}
