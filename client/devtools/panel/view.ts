import type { InspectorSnapshot, QuerySelection } from '../../../shared/inspection.js'
import type { QueryClient } from '../../core/query-client.js'

/** One page of the panel. */
export interface View {
  readonly name: string
  readonly node: HTMLElement
  /** The queries that it wants in the next snapshot. By default none. */
  selection?(): QuerySelection
  show(snapshot: InspectorSnapshot): void | Promise<void>
}

/** What a view is given by the panel. */
export interface Panel {
  readonly client: QueryClient
  refresh(): void
  /** Runs what the user asked for, and shows its result or its failure. */
  act(action: () => unknown): void
}

/** Tabs are numbered in the order in which they connected. */
export function tabName({ tabs }: InspectorSnapshot, id: string): string {
  const index = tabs.findIndex((tab) => tab.id === id)
  return tabs[index]?.isThisTab ? 'This tab' : `Tab ${index + 1}`
}
