import type { Locks } from '../../shared/wire/locks.js'
import type { Port } from '../../shared/wire/ports.js'
import type { Disk } from './disk.js'

/** What persistence uses of the browser, so that a simulation can stand in for it. */
export interface Surroundings {
  openDisk(databaseName: string): Disk
  locks: Locks | undefined
  broadcast(name: string): Port | undefined
  /** True only if the device is sure to have no network. */
  isDeviceOffline(): boolean
}
