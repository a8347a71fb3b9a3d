// The entry of the chunk that `connect` loads while the page's first fetches are under way.

import type { Startup } from '../connect/startup.js'
import { joinWhenReady } from './join/join.js'
import { withBrowser } from './platform.js'

export function openLink(startup: Startup): void {
  joinWhenReady(startup, withBrowser(startup.platform))
}
