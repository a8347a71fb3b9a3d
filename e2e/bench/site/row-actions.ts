import type { QueryObserver } from 'tabquery'
import { digest, editedRow, EDITS, type Edit, type Row } from '../rows.js'
import { now } from './clock.js'
import { fetchRows } from './functions.js'
import type { Library } from './library.js'

/** What a tab does with the rows. Times are those of `now`. */
export function rowActions({ client, QueryObserver, runs, flush }: Library) {
  let observer: QueryObserver<Row[]>
  let rows: Row[] | undefined
  let previous: Row[] | undefined
  let change: Promise<number>
  let onChange: ((time: number) => void) | undefined

  /** With `editCount`, the change is the one after which that many of the first rows are edited. */
  const expectChange = (editCount = 0): void => {
    change = new Promise((resolve) => (onChange = (time) => hasEdits(editCount) && resolve(time)))
  }
  const hasEdits = (count: number): boolean => {
    // From the end, where a missing edit is found at once.
    for (let at = count - 1; at >= 0; at--) {
      const row = rows?.[at]
      if (!row || row.title !== editedRow(row, at).title) return false
    }
    return true
  }
  const elapsedUntilChange = async (cause: () => unknown, editCount = 0): Promise<number> => {
    expectChange(editCount)
    const start = now()
    cause()
    return (await change) - start
  }

  return {
    /** Mounts an observer, and gives the time until it has the rows, with so many edits. */
    load: (count: number, editCount = 0): Promise<number> =>
      elapsedUntilChange(() => {
        const options = { queryKey: ['rows', count], ...runs(fetchRows) }
        observer = new QueryObserver<Row[]>(client, options)
        const take = ({ data }: { data: Row[] | undefined }): void => {
          if (data === rows) return
          previous = rows
          rows = data
          onChange?.(now())
        }
        observer.subscribe(take)
        take(observer.getCurrentResult())
      }, editCount),

    async unload(): Promise<void> {
      observer.destroy()
      client.removeQueries()
      rows = previous = undefined
      await flush()
    },

    refetch: (): Promise<number> => elapsedUntilChange(() => observer.refetch()),

    /** Starts to poll after `delayMs`, and stops when new rows have come, by whatever way. */
    async pollUntilChange(intervalMs: number, delayMs: number): Promise<void> {
      const { options } = observer
      const polling = { ...options, refetchInterval: intervalMs, refetchIntervalInBackground: true }
      const timer = setTimeout(() => observer.setOptions(polling), delayMs)
      await change
      clearTimeout(timer)
      observer.setOptions(options)
    },

    /** Gives the time at which it began. */
    edit(edit: Edit, at: number): number {
      const start = now()
      client.setQueryData<Row[]>(observer.options.queryKey, (old) => EDITS[edit](old!, at))
      return start
    },

    expectChange,
    /** Gives the time at which the change that was expected came. */
    whenChanged: (): Promise<number> => change,

    /** `newRows` counts the rows that are not the very objects that stood in their place before. */
    inspect(): { digest: number; newRows: number } {
      const newRows = rows!.reduce((sum, row, at) => sum + Number(row !== previous?.[at]), 0)
      previous = undefined
      return { digest: digest(rows), newRows }
    },
  }
}
