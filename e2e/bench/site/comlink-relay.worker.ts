// The relay again, with Comlink's calls for messages. It shows what Comlink alone costs.
import { expose, wrap, type Remote } from 'comlink'

export interface RelayEnd {
  pass(message: unknown): void
}

const tabs: Remote<RelayEnd>[] = []

addEventListener('connect', (event) => {
  const port = (event as MessageEvent).ports[0]!
  const tab = wrap<RelayEnd>(port)
  tabs.push(tab)
  const pass = (message: unknown): void => {
    for (const other of tabs) if (other !== tab) void other.pass(message)
  }
  expose({ pass }, port)
  port.postMessage('ready')
})
