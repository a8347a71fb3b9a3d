import { readdirSync } from 'node:fs'
import { join } from 'node:path'
import { chromiumLaunchOptions } from '../../../scripts/chromium.js'
import { findProgram, startProgram, withDisplay } from './program.js'

/** Playwright turns prerendering off. Returns how to quit. */
export function startUndrivenChromium(url: string, profile: string): () => Promise<void> {
  const { executablePath, chromiumSandbox, args } = chromiumLaunchOptions()
  return startProgram([
    executablePath!,
    ...args!,
    ...(chromiumSandbox ? [] : ['--no-sandbox']),
    '--headless',
    '--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1',
    `--user-data-dir=${profile}`,
    url,
  ])
}

/** Under its driver, WebKitGTK writes nothing to disk. Returns how to quit. */
export function startUndrivenWebKit(url: string, profile: string): () => Promise<void> {
  const folders = readdirSync('/usr/lib').flatMap((name) =>
    ['webkit2gtk-4.1', 'webkit2gtk-4.0'].map((version) => join('/usr/lib', name, version)),
  )
  const browser = findProgram('MINIBROWSER_PATH', ['MiniBrowser'], 'webkit2gtk-driver', folders)
  return startProgram(withDisplay([browser, url]), {
    XDG_DATA_HOME: join(profile, 'data'),
    XDG_CACHE_HOME: join(profile, 'cache'),
  })
}
