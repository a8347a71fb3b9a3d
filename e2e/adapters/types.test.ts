import { fileURLToPath } from 'node:url'
import ts from 'typescript'
import { expect, test } from 'vitest'

const HERE = fileURLToPath(new URL('.', import.meta.url))

// The adapters' own declarations are checked too: a type that they miss would silently be `any`.
const CHECKED = /\/e2e\/adapters\/apps\/|\/@tanstack\/[\w-]*query[\w-]*\//

test('the apps and the adapters type-check against tabquery', { timeout: 180_000 }, () => {
  const { config } = ts.readConfigFile(`${HERE}tsconfig.json`, ts.sys.readFile)
  const { fileNames, options } = ts.parseJsonConfigFileContent(config, ts.sys, HERE)
  const apps = fileNames.filter((name) => CHECKED.test(name))
  const program = ts.createProgram(apps, { ...options, skipLibCheck: false })
  const files = program.getSourceFiles().filter((file) => CHECKED.test(file.fileName))

  const packages = files.flatMap((file) => /.*@tanstack\/([\w-]+)/.exec(file.fileName)?.[1] ?? [])
  expect(packages).toEqual(expect.arrayContaining(['react-query', 'vue-query', 'solid-query']))
  expect(packages).not.toContain('query-core')

  const problems = files.flatMap((file) => program.getSemanticDiagnostics(file))
  expect(ts.formatDiagnostics(problems, ts.createCompilerHost(options))).toBe('')
})
