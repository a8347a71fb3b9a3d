import { existsSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { CORE } from './files.js'

interface Manifest {
  type?: string
  exports?: unknown
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
}

/**
 * The installed ES module packages that lead to the query core. Node would load them with no alias,
 * so a server must bundle all of them, or it has two copies of an adapter.
 */
export function findDependents(root: string): string[] {
  const leadsToCore = new Map<string, boolean>()
  const names = new Set<string>()

  const visit = (name: string, from: string): boolean => {
    if (name === CORE || name === 'tabquery') return true
    const folder = findUp(from, join('node_modules', name))
    if (!folder) return false
    if (leadsToCore.has(folder)) return leadsToCore.get(folder)!
    leadsToCore.set(folder, false)
    const { type, exports, dependencies, peerDependencies } = readManifest(folder)
    const leads = visitAll({ ...dependencies, ...peerDependencies }, folder)
    leadsToCore.set(folder, leads)
    if (leads && (type === 'module' || /"import"|\.mjs"/.test(JSON.stringify([exports]))))
      names.add(name)
    return leads
  }
  const visitAll = (dependencies: object, from: string): boolean =>
    Object.keys(dependencies).filter((name) => visit(name, from)).length > 0

  const app = findUp(root, '.')
  if (!app) return []
  const { dependencies, devDependencies } = readManifest(app)
  visitAll({ ...dependencies, ...devDependencies }, app)
  return [...names]
}

/** The real path of the nearest `folder`, at or above `from`, that has a package.json. */
function findUp(from: string, folder: string): string | undefined {
  if (existsSync(join(from, folder, 'package.json'))) return realpathSync(join(from, folder))
  return dirname(from) === from ? undefined : findUp(dirname(from), folder)
}

function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim()) as Manifest
}
