// What the three apps hand to their adapters, and how they show the results.
import { connect } from 'tabquery'
import { addTodo, getPage, getTodos, getUser, type Page, type Todo } from './api.js'

export const connection = connect({
  sharedWorker: () =>
    new SharedWorker(new URL('./query.worker.ts', import.meta.url), { type: 'module' }),
  // A busy machine must not turn a test of sharing into one of the fallback.
  timeoutMs: 60_000,
})

/** Data stays fresh, so that every request has a cause in the test. */
export const defaultOptions = { queries: { staleTime: Infinity, retry: false } }

const usesClosures = new URLSearchParams(location.search).get('functions') === 'closure'

/** With no function of its own, a query or mutation gets the worker's. */
const closure = <T extends object>(option: T): Partial<T> => (usesClosures ? option : {})

export const todosOptions = { queryKey: ['todos'], ...closure({ queryFn: getTodos }) }

export const addTodoOptions = { mutationKey: ['addTodo'], ...closure({ mutationFn: addTodo }) }

export const userFn = closure({
  queryFn: ({ queryKey }: { queryKey: readonly unknown[] }) => getUser(queryKey[1]),
})

export const teamOptions = [1, 2].map((id) => ({ queryKey: ['user', id], ...userFn }))

export const feedOptions = {
  queryKey: ['feed'],
  ...closure({ queryFn: ({ pageParam }: { pageParam: number }) => getPage(pageParam) }),
  initialPageParam: 1,
  getNextPageParam: (page: Page) => page.next,
}

export function showTodos(todos: Todo[] | undefined, error: Error | null): string {
  return error?.message ?? todos?.map((todo) => todo.title).join() ?? 'loading'
}

export function showPages(pages: Page[] | undefined): string {
  return pages?.map((page) => page.name).join() ?? 'loading'
}
