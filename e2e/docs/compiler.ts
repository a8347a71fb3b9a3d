import { readFileSync } from 'node:fs'
import ts from 'typescript'
import { ROOT } from './page.js'

const { exports } = JSON.parse(readFileSync(`${ROOT}package.json`, 'utf8')) as {
  exports: Record<string, { types?: string }>
}

/** The source of each entry point in package.json, by the name that an app imports. */
const ENTRY_POINTS = Object.entries(exports).flatMap(([subpath, { types }]) =>
  types
    ? [
        {
          name: `tabquery${subpath.slice(1)}`,
          file: ROOT + types.replace(/^\.\/dist\/|\.d\b/g, ''),
        },
      ]
    : [],
)

/** Those of a strict app with a bundler. */
const OPTIONS: ts.CompilerOptions = {
  strict: true,
  noUncheckedIndexedAccess: true,
  verbatimModuleSyntax: true,
  target: ts.ScriptTarget.ES2022,
  module: ts.ModuleKind.Preserve,
  moduleDetection: ts.ModuleDetectionKind.Force,
  jsx: ts.JsxEmit.ReactJSX,
  lib: ['lib.es2023.d.ts', 'lib.dom.d.ts'],
  types: ['node', 'svelte'],
  paths: Object.fromEntries(ENTRY_POINTS.map(({ name, file }) => [name, [file]])),
  configFilePath: `${ROOT}tsconfig.json`,
  noEmit: true,
}

const host = ts.createCompilerHost(OPTIONS)
const resolutions = ts.createModuleResolutionCache(ROOT, host.getCanonicalFileName, OPTIONS)
const parsed = new Map<string, ts.SourceFile | undefined>()

/** A module that is not on the disk. */
export interface VirtualFile {
  code: string
  /** The path of the virtual file that a relative import of this one means. */
  resolve(specifier: string): string | undefined
}

/** What is on the disk is parsed once for all programs. */
export function compile(roots: string[], virtual = new Map<string, VirtualFile>()): ts.Program {
  return ts.createProgram(roots, OPTIONS, {
    ...host,
    getSourceFile(path, options) {
      const code = virtual.get(path)?.code
      if (code !== undefined) return ts.createSourceFile(path, code, options)
      if (!parsed.has(path)) parsed.set(path, host.getSourceFile(path, options))
      return parsed.get(path)
    },
    resolveModuleNameLiterals: (literals, from) =>
      literals.map(({ text }) => {
        const file = text.startsWith('.') && virtual.get(from)
        if (!file) return ts.resolveModuleName(text, from, OPTIONS, host, resolutions)
        const resolvedFileName = file.resolve(text)
        const extension = ts.Extension.Ts
        return { resolvedModule: resolvedFileName ? { resolvedFileName, extension } : undefined }
      }),
  })
}

/** The names of the values and types that each entry point exports. */
export function readExports(): Record<string, string[]> {
  const program = compile(ENTRY_POINTS.map(({ file }) => file))
  const checker = program.getTypeChecker()
  return Object.fromEntries(
    ENTRY_POINTS.map(({ name, file }) => {
      const module = checker.getSymbolAtLocation(program.getSourceFile(file)!)!
      return [name, checker.getExportsOfModule(module).map((symbol) => symbol.name)]
    }),
  )
}
