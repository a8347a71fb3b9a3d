import { statSync } from 'node:fs'
import { delimiter, join } from 'node:path'
import { chromium } from '@playwright/test'

const COMMAND_NAMES = ['chromium', 'chromium-browser', 'google-chrome', 'google-chrome-stable']

/** Tests talk to loopback only, so Chromium's own traffic is noise. */
const QUIET_NETWORK_FLAGS = [
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-quic',
  '--disable-sync',
  '--no-first-run',
]

/**
 * `CHROMIUM_PATH`, else a Chromium on `PATH`, else the one that Playwright has downloaded.
 * @returns {string | undefined}
 */
export function findChromium() {
  const { CHROMIUM_PATH, PATH = '' } = process.env
  if (CHROMIUM_PATH) {
    if (isFile(CHROMIUM_PATH)) return CHROMIUM_PATH
    throw new Error(`CHROMIUM_PATH is "${CHROMIUM_PATH}", but there is no such file.`)
  }
  const folders = PATH.split(delimiter).filter(Boolean)
  const onPath = COMMAND_NAMES.flatMap((name) => folders.map((folder) => join(folder, name)))
  return [...onPath, chromium.executablePath()].find(isFile)
}

/**
 * For Playwright's `chromium.launch`.
 * @returns {import('@playwright/test').LaunchOptions}
 */
export function chromiumLaunchOptions() {
  const isRoot = process.getuid?.() === 0
  return {
    executablePath: findChromium(),
    // Playwright passes --no-sandbox when this is false. As root, Chromium does not start without.
    chromiumSandbox: !isRoot && process.env.CHROMIUM_SANDBOX !== 'off',
    args: [...QUIET_NETWORK_FLAGS],
  }
}

/** @param {string} path */
function isFile(path) {
  try {
    return statSync(path).isFile()
  } catch {
    return false
  }
}
