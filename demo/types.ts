// What the API server and the app say to each other.

export interface Issue {
  id: number
  title: string
  description: string
  label: 'bug' | 'feature' | 'docs' | 'new'
  isClosed: boolean
}

export interface IssuePage {
  issues: Issue[]
  total: number
  pageCount: number
}

export interface Activity {
  id: number
  actor: string
  action: 'opened' | 'closed' | 'reopened' | 'renamed'
  issueId: number
  title: string
  at: number
}

export interface FeedPage {
  activities: Activity[]
  /** The cursor of the next, older page. */
  next: number | null
}

/** An event of the stream. */
export interface Change {
  user: string
  issue: Issue
  activity: Activity
  idempotencyKey?: string
}

export interface Settings {
  latencyMs: number
  failing: 'nothing' | 'writes' | 'token' | 'everything'
}

export interface LoggedRequest {
  number: number
  method: string
  path: string
  /** Missing until the server has answered. */
  status?: number | 'cancelled'
}

export type Side = 'tabquery' | 'tanstack'

/** The requests of each side of the comparison so far. */
export type Tally = Record<Side, number> & { at: number }

/** The other event of the stream. */
export interface ServerState {
  settings: Settings
  pageLoads: number
  eventStreams: number
  /** For issues and the feed. The controls and the event stream are not counted. */
  requestCount: number
  /** Newest first. */
  recentRequests: LoggedRequest[]
  /** Oldest first, and never empty. */
  tallies: Tally[]
}
