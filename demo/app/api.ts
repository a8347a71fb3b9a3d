import type { Issue, ServerState, Settings } from '../types.js'

async function request<T>(path: string, init: RequestInit): Promise<T> {
  const response = await fetch(`/api/${path}`, init)
  const body = await response.json()
  if (!response.ok) throw new Error(body.error)
  return body
}

function send<T>(method: string, path: string, fields: object): Promise<T> {
  const headers = { 'content-type': 'application/json' }
  return request(path, { method, headers, body: JSON.stringify(fields) })
}

export const listIssues = ({ signal }: { signal: AbortSignal }) =>
  request<Issue[]>('issues', { signal })

export const addIssue = ({ title }: Issue) => send<Issue>('POST', 'issues', { title })

export const editIssue = ({ id, isClosed }: Issue) =>
  send<Issue>('PATCH', `issues/${id}`, { isClosed })

export const configure = (changes: Partial<Settings>) =>
  send<Settings>('PATCH', 'settings', changes)

export function followServer(onState: (state: ServerState) => void): void {
  new EventSource('/api/events').onmessage = ({ data }) => onState(JSON.parse(data))
}
