// What the API server and the app say to each other.

export interface Issue {
  id: number
  title: string
  label: 'bug' | 'feature' | 'docs' | 'new'
  isClosed: boolean
}

export interface Settings {
  latencyMs: number
  failing: 'nothing' | 'writes' | 'everything'
}

export interface LoggedRequest {
  number: number
  method: string
  path: string
  /** Missing until the server has answered. */
  status?: number | 'cancelled'
}

export interface ServerState {
  settings: Settings
  pageLoads: number
  eventStreams: number
  /** Requests to `/api/issues`. The controls and the event stream are not counted. */
  requestCount: number
  /** Newest first. */
  recentRequests: LoggedRequest[]
}
