import ts from 'typescript'
import { compile, type VirtualFile } from './compiler.js'
import { ROOT, type Page } from './page.js'

const APP_NAMES = `${ROOT}docs/app.d.ts`

/** One block of TypeScript, as a module of its own. */
interface Snippet {
  page: Page
  path: string
  /** After as many empty lines as stand above it on its page, so that line numbers are the page's. */
  code: string
  /** What other snippets import it as: `./name`, if it begins with `// name.ts`. */
  specifier: string | undefined
}

/** The compiler's complaints about the code on these pages, each as `page:line: message`. */
export function typeErrors(pages: Page[]): string[] {
  const snippets = pages.flatMap(snippetsOf)
  const files = new Map<string, VirtualFile>()
  for (const { page, path, code } of snippets) {
    const nearestFirst = [...snippets.filter((other) => other.page === page), ...snippets]
    const resolve = (wanted: string) =>
      nearestFirst.find(({ specifier }) => specifier === wanted)?.path
    files.set(path, { code, resolve })
  }

  // An augmented module changes the types of a whole program, so its page is compiled apart.
  const augmenting = snippets.filter(({ code }) => code.includes('declare module'))
  const groups = new Map<Page | undefined, Snippet[]>()
  for (const snippet of snippets) {
    const key = augmenting.find(({ page }) => page === snippet.page)?.page
    groups.set(key, [...(groups.get(key) ?? []), snippet])
  }

  return [...groups.values()].flatMap((group) => {
    const program = compile([APP_NAMES, ...group.map(({ path }) => path)], files)
    return [
      ...errorsIn(program, APP_NAMES, 'docs/app.d.ts'),
      ...group.flatMap(({ path, page }) => errorsIn(program, path, page.path)),
    ]
  })
}

function snippetsOf(page: Page): Snippet[] {
  return page.blocks.flatMap(({ language, code, line }) => {
    if (!['ts', 'typescript', 'tsx', 'svelte'].includes(language)) return []
    const name = /^\/\/ ([\w./-]+)\.tsx?\b/.exec(code)?.[1]
    return {
      page,
      path: `${ROOT}${page.path}.${line}.${language === 'tsx' ? 'tsx' : 'ts'}`,
      code: '\n'.repeat(line) + (language === 'svelte' ? scriptOf(code) : code),
      specifier: name && `./${name}`,
    }
  })
}

/** A component's script, on the lines where it stands. */
function scriptOf(component: string): string {
  const [, above = '', script = ''] = /^(.*?<script.*?>)(.*)<\/script>/s.exec(component) ?? []
  return above.replace(/[^\n]/g, '') + script
}

function errorsIn(program: ts.Program, path: string, label: string): string[] {
  const file = program.getSourceFile(path)!
  const at = (position: number) =>
    `${label}:${file.getLineAndCharacterOfPosition(position).line + 1}`
  const silencers = [...file.text.matchAll(/@ts-[\w-]+/g)]
  return [
    ...silencers.map((match) => `${at(match.index)}: ${match[0]} would hide errors.`),
    ...[...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start = 0, messageText }) =>
        `${at(start)}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`,
    ),
  ]
}
