import type { InspectedTab, InspectorSnapshot } from '../../../shared/inspection.js'
import { Table } from './table.js'
import { tabName, type View } from './view.js'

export function tabsView(): View {
  let latest: InspectorSnapshot
  const table = new Table<InspectedTab>('Tabs', 'No tab is connected.', [
    { name: 'Tab', text: ({ id }) => tabName(latest, id) },
    {
      name: 'Page',
      text: ({ isSilent, isFocused }) =>
        isSilent ? 'not answering' : isFocused ? 'visible' : 'hidden',
      tone: ({ isSilent, isFocused }) => (isSilent ? 'bad' : isFocused ? 'good' : 'quiet'),
    },
    {
      name: 'Network',
      text: ({ isOnline }) => (isOnline ? 'online' : 'offline'),
      tone: ({ isOnline }) => (isOnline ? 'good' : 'busy'),
    },
  ])
  return {
    name: 'Tabs',
    node: table.node,
    show: (snapshot) => table.show((latest = snapshot).tabs, ({ id }) => id),
  }
}
