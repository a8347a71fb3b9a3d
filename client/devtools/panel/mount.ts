import { noop } from '../../../shared/functions.js'
import type { QueryClient } from '../../core/query-client.js'
import { inspect } from '../inspector.js'
import { Dock } from './dock.js'
import { button, element, setText } from './dom.js'
import { STYLES } from './styles.js'

/** The options of `mountInspector`. */
export interface InspectorOptions {
  /** Start with the panel open. By default there is only its button. */
  open?: boolean
}

/** Adds the inspector to the page, and returns how to remove it. On a server it does nothing. */
export function mountInspector(client: QueryClient, { open }: InspectorOptions = {}): () => void {
  if (typeof document === 'undefined') return noop
  inspect(client)
  const toggle = (isOpen: boolean): void => {
    launcher.hidden = isOpen
    if (isOpen) dock.open()
    else dock.close()
  }
  const toggleAndFocus = (isOpen: boolean) => (): void => {
    toggle(isOpen)
    ;(isOpen ? dock : launcher).focus()
  }
  const launcher = button('', toggleAndFocus(true), { class: 'launcher' })
  const { onlineManager } = client.runtime
  // Simulated offline mode goes on while the panel is closed, so the button has to show it.
  const label = (): void =>
    setText(launcher, `Inspector${onlineManager.isOnline() ? '' : ': offline'}`)
  const stopLabelling = onlineManager.subscribe(label)
  label()
  const dock = new Dock(client, toggleAndFocus(false))

  const host = document.createElement('tabquery-inspector')
  const root = host.attachShadow({ mode: 'open' })
  // Unlike a style element, this is allowed under a strict Content Security Policy.
  const sheet = new CSSStyleSheet()
  sheet.replaceSync(STYLES)
  root.adoptedStyleSheets = [sheet]
  // The spacer lets the end of the page scroll clear of the panel.
  root.append(launcher, dock.node, element('div', { class: 'spacer' }))
  // An app's own shortcuts must not fire while the user types here.
  root.addEventListener('keydown', (event) => event.stopPropagation())
  ;(document.body ?? document.documentElement).append(host)
  toggle(open === true)

  return () => {
    stopLabelling()
    dock.close()
    host.remove()
  }
}
