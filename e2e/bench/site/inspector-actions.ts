import { timed } from './clock.js'
import type { Library } from './library.js'

/** What a tab does with the inspector, which it loads only for these. */
export function inspectorActions({ client }: Library) {
  return {
    /** Gives the time that it took, and how many queries matched. */
    async search(text: string): Promise<{ elapsed: number; total: number }> {
      const { inspect } = await import('tabquery/devtools')
      let total = NaN
      const elapsed = await timed(async () => {
        ;({ total } = await inspect(client).snapshot({ search: text, limit: 50 }))
      })
      return { elapsed, total }
    },

    async openPanel(): Promise<void> {
      if (document.hidden) throw new Error('The panel does no work in a hidden tab.')
      const { mountInspector } = await import('tabquery/devtools')
      mountInspector(client, { open: true })
    },

    panelText: (): string => document.body.lastElementChild?.shadowRoot?.textContent ?? '',
  }
}
