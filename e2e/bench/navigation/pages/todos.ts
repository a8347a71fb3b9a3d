/** What both pages do, apart from their library. */
export const TODOS_PATH = '/api/todos.json'

export const todosQuery = {
  queryKey: ['todos'],
  queryFn: async (): Promise<unknown> => (await fetch(TODOS_PATH)).json(),
  staleTime: 0,
}

/** A page puts a promise of this in the global `outcome`. */
export interface Outcome {
  /** From the start of the navigation until the observer first had data. */
  elapsed: number
  data: unknown
  /** Of tabquery's connection, once it has settled. */
  mode?: string
}

interface Result {
  data: unknown
  error: Error | null
}

interface Observer {
  subscribe(listener: (result: Result) => void): unknown
  getCurrentResult(): Result
}

/** Mounts the observer, and leaves it mounted. */
export function firstData(observer: Observer): Promise<Outcome> {
  return new Promise((resolve, reject) => {
    const take = ({ data, error }: Result): void => {
      if (data !== undefined) resolve({ elapsed: performance.now(), data })
      else if (error) reject(error)
    }
    observer.subscribe(take)
    take(observer.getCurrentResult())
  })
}
