// Finds and changes the files of the built site. `server.endpoint(path)` stalls or fails one.
import { basename } from 'node:path'
import type { WorkerName } from '../site/config.js'
import { buildSite } from './build-site.js'
import type { Site } from './server.js'

export type Files = Map<string, string | Uint8Array>

/** Not at the root, so that a path relative to the page is not also one relative to the origin. */
export const PAGE_PATH = '/app/'
export const PAGE_FILE = `${PAGE_PATH}index.html`
/** A page with no app. */
export const AWAY_PATH = '/away.html'

export function textOf(files: Site, path: string): string {
  return Buffer.from(files.get(path)!).toString()
}

export async function buildFixtureSite(): Promise<Site> {
  const files = new Map(await buildSite(new URL('../site/', import.meta.url)))
  files.set(PAGE_FILE, textOf(files, '/index.html')).delete('/index.html')
  return files.set(AWAY_PATH, '<title>Away</title>')
}

/** The path of the script that a SharedWorker or a dedicated worker runs. */
export function workerScript(files: Files, name: WorkerName = 'functions'): string {
  const path = [...files.keys()].find((path) => path.startsWith(`/workers/${name}.worker-`))
  if (!path) throw new Error(`The site has no script for the worker "${name}".`)
  return path
}

/**
 * The path of the script that the page imports on demand for a source file. `source` is the end
 * of that file's path, such as `workers/functions.worker.ts`.
 */
export function lazyChunk(files: Files, source: string): string {
  const namesSource = (line: string) =>
    line.startsWith('// source: ') && line.endsWith(`/${source}`)
  const paths = [...files.keys()].filter((path) =>
    textOf(files, path).split('\n').some(namesSource),
  )
  if (paths.length !== 1) throw new Error(`Expected ${source} in 1 chunk, found ${paths.length}.`)
  const path = paths[0]!
  if (textOf(files, PAGE_FILE).includes(path)) throw new Error(`${source} loads with the page.`)
  return path
}

/** Puts build 2 on the server. With hashed URLs, the scripts of build 1 are gone. */
export function deploy(files: Files, urls: 'same' | 'hashed'): void {
  const scripts = [...files.keys()].filter((path) => path.endsWith('.js'))
  const renamed = urls === 'hashed' ? scripts.map((path) => basename(path)) : []
  const rename = (text: string) =>
    renamed.reduce((text, name) => text.replaceAll(name, name.replace(/\.js$/, '-2.js')), text)
  for (const path of [...files.keys()]) {
    const text = textOf(files, path)
    files.delete(path)
    files.set(rename(path), rename(text).replaceAll('build-1', 'build-2'))
  }
}

export function setContentSecurityPolicy(files: Files, policy: string): void {
  const meta = `<meta http-equiv="Content-Security-Policy" content="${policy}" />`
  files.set(PAGE_FILE, textOf(files, PAGE_FILE).replace('<title>', `${meta}<title>`))
}
