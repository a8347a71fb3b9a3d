import { existsSync } from 'node:fs'
import { posix } from 'node:path'
import { ROOT, type Page } from './page.js'

/** The relative links of these pages that lead to no file, or to no heading. */
export function brokenLinks(pages: Page[]): string[] {
  return pages.flatMap((page) =>
    page.links
      .filter(({ target }) => !URL.canParse(target) && !resolves(target, page, pages))
      .map(({ target, line }) => `${page.path}:${line}: ${target}`),
  )
}

function resolves(target: string, from: Page, pages: Page[]): boolean {
  const [file, anchor] = decodeURI(target).split('#')
  const path = file ? posix.join(posix.dirname(from.path), file) : from.path
  const page = pages.find((candidate) => candidate.path === path)
  if (anchor !== undefined) return page?.anchors.includes(anchor) ?? false
  return page !== undefined || existsSync(ROOT + path)
}
