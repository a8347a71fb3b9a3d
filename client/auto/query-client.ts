import { QueryClient as PlainClient } from '../core/query-client.js'
import type { QueryClientConfig } from '../core/types/config.js'
import { callSite } from './call-site.js'
import { PageClients } from './page-clients.js'
import settings from './settings.js'

const clients = settings && new PageClients(settings)

/** A client that has the plugin's connection, unless it is given one, or `false`. */
export class QueryClient extends PlainClient {
  constructor(config: QueryClientConfig = {}) {
    const given = config.connection ?? config.queryCache?.config.connection
    let constructors = 1
    for (let type = new.target; type !== QueryClient; type = Object.getPrototypeOf(type))
      constructors++
    const connection =
      given ?? clients?.connectionFor(callSite(new Error(), constructors, settings!))
    super({ ...config, connection })
  }

  override mount(): void {
    super.mount()
    clients?.countMount(this, 1)
  }

  override unmount(): void {
    super.unmount()
    clients?.countMount(this, -1)
  }
}
