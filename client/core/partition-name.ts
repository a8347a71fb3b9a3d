import { describeKey } from '../../shared/keys.js'

export function checkPartition(partition: unknown): string {
  if (typeof partition === 'string') return partition
  throw new TypeError(`A partition must be a string, not ${describeKey(partition)}.`)
}
