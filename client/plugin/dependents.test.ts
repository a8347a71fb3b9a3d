import { mkdirSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs'
import { tmpdir } from 'node:os'
import { join } from 'node:path'
import { expect, onTestFinished, test } from 'vitest'
import { findDependents } from './dependents.js'

const on = (...names: string[]) => Object.fromEntries(names.map((name) => [name, '*']))
const ADAPTER = { type: 'module', dependencies: on('@tanstack/query-core') }

/** The dependents of an app that has the manifest `app`, and `packages` in its node_modules. */
function dependentsOf(app: object, packages: Record<string, object>): string[] {
  const root = mkdtempSync(join(tmpdir(), 'tabquery-dependents-'))
  onTestFinished(() => rmSync(root, { recursive: true }))
  writeFileSync(join(root, 'package.json'), JSON.stringify(app))
  for (const [name, manifest] of Object.entries(packages)) {
    const folder = join(root, 'node_modules', name)
    mkdirSync(folder, { recursive: true })
    writeFileSync(join(folder, 'package.json'), JSON.stringify(manifest))
  }
  return findDependents(root).sort()
}

test('finds the ES module packages that lead to the core, and no others', () => {
  const found = dependentsOf(
    { dependencies: on('kit', 'old', 'dates', 'absent'), devDependencies: on('tools') },
    {
      adapter: ADAPTER,
      kit: { exports: { import: './kit.js' }, dependencies: on('adapter', 'dates') },
      tools: { type: 'module', peerDependencies: on('adapter') },
      old: { dependencies: on('adapter') },
      dates: { type: 'module' },
    },
  )
  expect(found).toEqual(['adapter', 'kit', 'tools'])
})

test('finds a package that leads to the core only through the one that depends on it', () => {
  const found = dependentsOf(
    { dependencies: on('kit') },
    {
      adapter: ADAPTER,
      kit: { type: 'module', dependencies: on('addon', 'adapter') },
      addon: { type: 'module', peerDependencies: on('kit') },
    },
  )
  expect(found).toEqual(['adapter', 'addon', 'kit'])
})

test('follows optional dependencies', () => {
  const found = dependentsOf(
    { optionalDependencies: on('kit') },
    { adapter: ADAPTER, kit: { type: 'module', optionalDependencies: on('adapter') } },
  )
  expect(found).toEqual(['adapter', 'kit'])
})
