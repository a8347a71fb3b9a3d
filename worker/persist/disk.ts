export type DiskKey = (string | number)[]

export interface DiskRecord {
  key: DiskKey
  value: unknown
}

export interface DiskChange {
  /** Every record whose key starts with one of these goes. */
  remove?: DiskKey[]
  /** Exactly these keys go. They need not be ours. */
  removeKeys?: unknown[]
  put?: DiskRecord[]
}

/** One partition's database. Each call is one transaction, and they run in the order made. */
export interface Disk {
  /** For each prefix, the records whose keys start with it. */
  read(prefixes: DiskKey[]): Promise<DiskRecord[][]>
  /** With no prefix, every key. */
  keys(prefix?: DiskKey): Promise<unknown[]>
  /** Removals come first. All of it happens, or none. */
  write(change: DiskChange): Promise<void>
}
