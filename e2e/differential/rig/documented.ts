import { readFileSync } from 'node:fs'

/** The first cell of each row of the table under one heading of docs/differences.md. */
export function documentedDifferences(heading: string): string[] {
  const page = readFileSync(new URL('../../../docs/differences.md', import.meta.url), 'utf8')
  const section = page.split(/^## /m).find((text) => text.startsWith(`${heading}\n`)) ?? ''
  const firstCells = [...section.matchAll(/^\| (.+?) +\|/gm)].map(([, cell]) => cell!)
  return firstCells.slice(2)
}
