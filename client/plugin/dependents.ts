import { existsSync, readFileSync, realpathSync } from 'node:fs'
import { dirname, join } from 'node:path'
import { CORE } from './files.js'

interface Manifest {
  type?: string
  exports?: unknown
  dependencies?: Record<string, string>
  devDependencies?: Record<string, string>
  optionalDependencies?: Record<string, string>
  peerDependencies?: Record<string, string>
}

interface Package {
  /** What its users call it. */
  names: string[]
  users: Package[]
  isModule?: boolean
}

/**
 * The installed ES module packages that lead to the query core. Node would load them with no alias,
 * so a server must bundle all of them, or it has two copies of an adapter.
 */
export function findDependents(root: string): string[] {
  const app = findUp(root, '.')
  if (!app) return []
  const core: Package = { names: [], users: [] }
  const installed = new Map<string, Package>([[app, { names: [], users: [] }]])

  // Packages may depend on each other in a circle, so the whole graph comes before any answer.
  for (const [folder, user] of installed) {
    const manifest = readManifest(folder)
    user.isModule = isModule(manifest)
    const { dependencies, optionalDependencies, peerDependencies, devDependencies } = manifest
    const needs = { ...dependencies, ...optionalDependencies, ...peerDependencies }
    for (const name of Object.keys(folder === app ? { ...needs, ...devDependencies } : needs)) {
      if (name === CORE || name === 'tabquery') {
        core.users.push(user)
        continue
      }
      const found = findUp(folder, join('node_modules', name))
      if (!found) continue
      const used = installed.get(found) ?? { names: [], users: [] }
      installed.set(found, used)
      used.names.push(name)
      used.users.push(user)
    }
  }

  const leading = new Set([core])
  for (const { users } of leading) for (const user of users) leading.add(user)
  return [...new Set([...leading].flatMap(({ isModule, names }) => (isModule ? names : [])))]
}

const isModule = ({ type, exports }: Manifest): boolean =>
  type === 'module' || /"import"|\.mjs"/.test(JSON.stringify([exports]))

/** The real path of the nearest `folder`, at or above `from`, that has a package.json. */
function findUp(from: string, folder: string): string | undefined {
  if (existsSync(join(from, folder, 'package.json'))) return realpathSync(join(from, folder))
  return dirname(from) === from ? undefined : findUp(dirname(from), folder)
}

function readManifest(folder: string): Manifest {
  return JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8').trim()) as Manifest
}
