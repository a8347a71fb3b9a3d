import { spawnSync } from 'node:child_process'

/**
 * Runs a shell command in the project's root, and tells whether it succeeded.
 * @param {string} command
 * @param {import('node:child_process').SpawnSyncOptions} [options]
 */
export function run(command, options) {
  const cwd = new URL('..', import.meta.url)
  return spawnSync(command, { cwd, shell: true, stdio: 'inherit', ...options }).status === 0
}
