import * as library from '../index.js'
import { CORE, toPosix } from './files.js'

const SUPPORTED = `${CORE} 5.0 to 5.108, and the adapters that are made for those versions`
const NAMED_IMPORTS = /\b(?:import|export)\s*\{([^}]*)\}\s*from\s*["']@tanstack\/query-core["']/g

/** Whether a file is a package's JavaScript, in which every import is of a value. */
export function isPackageScript(file: string): boolean {
  return /\/node_modules\/.*\.m?js$/.test(toPosix(file))
}

/** Says what is wrong if `code` imports a name from TanStack's core that tabquery lacks. */
export function findMissingImports(code: string, file: string): string | undefined {
  const missing = [...code.matchAll(NAMED_IMPORTS)]
    .flatMap(([, list]) => list!.replace(/\/\*.*?\*\/|\/\/[^\n]*/gs, '').split(','))
    .flatMap((specifier) => /[\w$]+/.exec(specifier)?.[0] ?? [])
    .filter((name) => !(name in library))
  if (missing.length === 0) return undefined
  const importer = toPosix(file).split('/node_modules/').at(-1)
  return (
    `tabquery: ${importer} imports ${missing.join(', ')} from ${CORE}, which tabquery lacks. ` +
    `tabquery stands in for ${SUPPORTED}. Install such a version of that package.`
  )
}
