import { readFileSync } from 'node:fs'
import { describe, expect, it } from 'vitest'
import { readExports } from './compiler.js'
import { brokenLinks } from './links.js'
import { parsePage, readManual, ROOT } from './page.js'
import { typeErrors } from './snippets.js'

/** Only a guard against hangs, wide enough for the compiler on a busy machine. */
const COMPILING = { timeout: 120_000 }

/** Exports whose names an app never writes. */
const UNNAMED = ['default', 'module.exports']

describe('the manual', COMPILING, () => {
  const pages = readManual()

  it('has code that compiles', () => {
    expect(typeErrors(pages)).toEqual([])
  })

  it('has links that lead somewhere', () => {
    expect(brokenLinks(pages)).toEqual([])
  })

  it('has each of its pages in the README', () => {
    const [readme, ...others] = pages
    const linked = readme!.links.map(({ target }) => target)
    expect(others.map(({ path }) => path).filter((path) => !linked.includes(path))).toEqual([])
  })

  it("names each export in the API reference, under its entry point's heading", () => {
    const sections = readFileSync(`${ROOT}docs/api.md`, 'utf8').split(/^## /m)
    const exported = readExports()
    const core = exported.tabquery!
    expect(core).toEqual(expect.arrayContaining(['connect', 'ConnectOptions']))

    const unlisted = Object.entries(exported).flatMap(([entry, names]) => {
      const section = sections.find((text) => text.startsWith(`\`${entry}\`\n`)) ?? ''
      const includesCore = entry !== 'tabquery' && core.every((name) => names.includes(name))
      return names
        .filter((name) => !UNNAMED.includes(name))
        .filter((name) => !(includesCore && core.includes(name)))
        .filter((name) => !new RegExp(`\`${name}[\`(<]`).test(section))
        .map((name) => `${entry}: ${name}`)
    })
    expect(unlisted).toEqual([])
  })
})

describe('the checks', COMPILING, () => {
  const pageOf = (...lines: string[]) => parsePage('docs/wrong.md', lines.join('\n'))

  it('report wrong code, with its page and line', () => {
    const page = pageOf(
      '```ts',
      '// count.ts',
      "import { connect, missing } from 'tabquery'",
      "connect({ sharedWorker: './query.worker.ts' })",
      'export const count = client.getQueryData<number>([])',
      '```',
      '- In a list:',
      '  ```tsx',
      "  import { count } from './count'",
      "  import { Dock } from '../client/devtools/panel/dock'",
      '  export const Next = () => <p>{count + 1}</p>',
      '  ```',
      '```ts',
      '// @ts-ignore',
      'useQuery({})',
      '```',
      '```svelte',
      '<script lang="ts">',
      '  let page: string = $state(1)',
      '</script>',
      '```',
    )
    expect(typeErrors([page])).toEqual(
      [
        /^docs\/wrong.md:3: .* no exported member 'missing'/,
        /^docs\/wrong.md:4: Type 'string' is not assignable to type '\(\) => SharedWorker'/,
        /^docs\/wrong.md:10: Cannot find module/,
        /^docs\/wrong.md:11: 'count' is possibly 'undefined'/,
        /^docs\/wrong.md:14: @ts-ignore would hide errors/,
        /^docs\/wrong.md:19: Type 'number' is not assignable to type 'string'/,
      ].map((pattern) => expect.stringMatching(pattern)),
    )
  })

  it('report a link to no file or no heading', () => {
    const page = pageOf(
      '## `connect(options)`, again',
      '[good](#connectoptions-again) [good](../LICENSE) [good](https://example.com/#any)',
      '',
      '| Table |',
      '| --- |',
      '| [bad](wrong.md#gone) |',
      '| ![bad](gone.png) |',
    )
    expect(brokenLinks([page])).toEqual([
      'docs/wrong.md:6: wrong.md#gone',
      'docs/wrong.md:7: gone.png',
    ])
  })
})
