import type { QueryObserver } from 'tabquery'
import { digest, EDITS, type Edit, type Row } from '../rows.js'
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

  const expectChange = (): void => void (change = new Promise((resolve) => (onChange = resolve)))
  const elapsedUntilChange = async (cause: () => unknown): Promise<number> => {
    expectChange()
    const start = now()
    cause()
    return (await change) - start
  }

  return {
    /** Mounts an observer, and gives the time until it has the rows. */
    load: (count: number): Promise<number> =>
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
      }),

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
