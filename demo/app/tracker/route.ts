import { useMemo, useSyncExternalStore } from 'react'
import { USERS, type User } from '../api.js'

/** All of it is in the URL's fragment, so another tab opens on the same screen. */
export interface Route {
  user: User | 'nobody'
  view: 'issues' | 'feed'
  page: number
  search: string
  /** 0 unless one issue is shown. */
  issue: number
}

export const HOME: Route = { user: 'ada', view: 'issues', page: 1, search: '', issue: 0 }

export function readRoute(hash = location.hash): Route {
  const parameters = new URLSearchParams(hash.slice(1))
  const user = parameters.get('user') ?? HOME.user
  const count = (name: string) => Number(/^\d{1,9}$/.exec(parameters.get(name) ?? '')?.[0] ?? 0)
  return {
    user: Object.hasOwn(USERS, user) ? (user as User) : 'nobody',
    view: parameters.get('view') === 'feed' ? 'feed' : 'issues',
    page: count('page') || 1,
    search: parameters.get('search') ?? '',
    issue: count('issue'),
  }
}

export function linkTo(changes: Partial<Route>): string {
  const unusual = Object.entries({ ...readRoute(), ...changes })
    .filter(([name, value]) => value !== HOME[name as keyof Route])
    .map(([name, value]) => [name, String(value)])
  return `#${new URLSearchParams(unusual)}`
}

export function goTo(changes: Partial<Route>): void {
  location.replace(linkTo(changes))
}

export function useRoute(): Route {
  const hash = useSyncExternalStore(subscribe, () => location.hash)
  return useMemo(() => readRoute(hash), [hash])
}

function subscribe(notify: () => void): () => void {
  addEventListener('hashchange', notify)
  return () => removeEventListener('hashchange', notify)
}
