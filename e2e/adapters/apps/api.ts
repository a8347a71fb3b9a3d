// The calls to the server, which the worker and the three apps have in common.

export interface Todo {
  title: string
}

export interface Page {
  name: string
  next: number | null
}

async function call<T>(path: string, body?: unknown): Promise<T> {
  const response = await fetch(`/api/${path}`, {
    method: body ? 'POST' : 'GET',
    headers: { 'x-sent-by': typeof document === 'undefined' ? 'worker' : 'closure' },
    body: JSON.stringify(body),
  })
  if (!response.ok) throw new Error(`HTTP ${response.status}`)
  return response.json()
}

export const getTodos = () => call<Todo[]>('todos')
export const addTodo = (todo: Todo) => call<null>('add', todo)
export const getUser = (id: unknown) => call<string>(`users/${id}`)
export const getPage = (number: unknown) => call<Page>(`feed/${number}`)
