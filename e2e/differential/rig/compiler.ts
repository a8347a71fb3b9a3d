import { fileURLToPath } from 'node:url'
import ts from 'typescript'

const ROOT = fileURLToPath(new URL('../../../', import.meta.url))
const { config } = ts.readConfigFile(`${ROOT}tsconfig.json`, ts.sys.readFile)

const compilerOptions = ts.parseJsonConfigFileContent(config, ts.sys, ROOT).options

export function resolveFromRoot(specifier: string): string {
  const { resolvedModule } = ts.resolveModuleName(
    specifier,
    `${ROOT}index.ts`,
    compilerOptions,
    ts.sys,
    undefined,
    undefined,
    ts.ModuleKind.ESNext,
  )
  return resolvedModule!.resolvedFileName
}

const host = ts.createCompilerHost(compilerOptions)
const parsed = new Map<string, ts.SourceFile | undefined>()

/** With `text`, that stands in for the file's own. What it imports is parsed once for all programs. */
export function compile(file: string, text?: string): ts.Program {
  return ts.createProgram([file], compilerOptions, {
    ...host,
    getSourceFile(path, options) {
      if (path === file && text) return ts.createSourceFile(path, text, options)
      if (!parsed.has(path)) parsed.set(path, host.getSourceFile(path, options))
      return parsed.get(path)
    },
  })
}

/** The type errors of one file. With `substitute`, it imports that package in place of ours. */
export function typeErrorsIn(url: URL, substitute?: string): string[] {
  const file = fileURLToPath(url)
  const text = ts.sys.readFile(file)!
  const substituted = substitute && text.replaceAll(/(\.\.?\/)+(client\/)?index\.js/g, substitute)
  if (substituted === text) throw new Error(`${file} has no import to substitute.`)
  const program = compile(file, substituted)
  return program
    .getSemanticDiagnostics(program.getSourceFile(file))
    .map((diagnostic) => ts.formatDiagnostic(diagnostic, host))
}
