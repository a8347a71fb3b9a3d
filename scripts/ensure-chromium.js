// Makes sure that the browser tests have a Chromium that starts, or says how to get one.
import { chromium } from '@playwright/test'
import { chromiumLaunchOptions, findChromium } from './chromium.js'
import { run } from './run.js'

const DOWNLOAD_TIMEOUT_MS = 180_000

const NOT_FOUND = `The browser tests need Chromium. Run one of these, then try again:

  npx playwright install --with-deps chromium
  sudo apt-get install chromium
  export CHROMIUM_PATH=/path/to/chrome`

const DOES_NOT_START = `Chromium does not start. Run the line that fits, then try again:

  npx playwright install-deps chromium    # a system library is missing
  export CHROMIUM_SANDBOX=off             # no usable sandbox, as in many containers
  export CHROMIUM_PATH=/path/to/chrome    # use another browser`

function download() {
  console.log("Found no Chromium. Trying Playwright's download…")
  run('npx playwright install chromium --no-shell', { timeout: DOWNLOAD_TIMEOUT_MS })
}

function installSystemPackage() {
  if (process.getuid?.() !== 0 || !run('apt-get --version', { stdio: 'ignore' })) return
  console.log("Trying the system's package…")
  run('apt-get update && DEBIAN_FRONTEND=noninteractive apt-get install --yes chromium')
}

/** @param {string} message */
function fail(message) {
  console.error(`\n${message}\n`)
  process.exit(1)
}

if (!findChromium()) download()
if (!findChromium()) installSystemPackage()
if (!findChromium()) fail(NOT_FOUND)

try {
  const browser = await chromium.launch(chromiumLaunchOptions())
  console.log(`Using Chromium ${browser.version()} at ${findChromium()}`)
  await browser.close()
} catch (error) {
  fail(`${error}\n\n${DOES_NOT_START}`)
}
