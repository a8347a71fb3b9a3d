import { readdirSync, readFileSync } from 'node:fs'
import { join } from 'node:path'
import { fileURLToPath } from 'node:url'
import GithubSlugger from 'github-slugger'
import MarkdownIt from 'markdown-it'

export const ROOT = fileURLToPath(new URL('../../', import.meta.url))

/** What the checks need of a Markdown file. Lines count from 1. */
export interface Page {
  /** From the project's root. */
  path: string
  /** `line` is that of the opening fence. */
  blocks: { language: string; code: string; line: number }[]
  /** Images too. `line` is the first of the paragraph or table row. */
  links: { target: string; line: number }[]
  /** As GitHub makes them from the headings. */
  anchors: string[]
}

export function parsePage(path: string, markdown: string): Page {
  const page: Page = { path, blocks: [], links: [], anchors: [] }
  const slugger = new GithubSlugger()
  const tokens = new MarkdownIt().parse(markdown, {})
  let line = 1
  for (const [index, { type, map, info, content, children }] of tokens.entries()) {
    if (map) line = map[0] + 1
    if (type === 'fence') page.blocks.push({ language: info.split(' ')[0]!, code: content, line })
    if (!children) continue
    if (tokens[index - 1]?.type === 'heading_open') {
      page.anchors.push(slugger.slug(children.map((child) => child.content).join('')))
    }
    for (const child of children) {
      const target = child.attrGet('href') ?? child.attrGet('src')
      if (target !== null) page.links.push({ target: String(target), line })
    }
  }
  return page
}

/** The README, and then the pages under docs/. */
export function readManual(): Page[] {
  const names = readdirSync(join(ROOT, 'docs')).filter((name) => name.endsWith('.md'))
  return ['README.md', ...names.map((name) => `docs/${name}`)].map((path) =>
    parsePage(path, readFileSync(join(ROOT, path), 'utf8')),
  )
}
