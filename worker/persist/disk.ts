export type DiskKey = (string | number)[]

export interface DiskRecord {
  key: DiskKey
  value: unknown
}

export interface DiskChange {
  /** Removes every record whose key starts with one of these prefixes. */
  remove?: DiskKey[]
  /** Removes exactly these keys, which may be of another format. */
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
