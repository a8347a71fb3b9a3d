import type { TestServer } from './server.js'

/** One header of each request so far. The site sends `x-owner`, `x-build` and `x-scope`. */
export function headersAt(server: TestServer, name: string, header: string): unknown[] {
  return server.endpoint(name).requests.map(({ headers }) => headers[header])
}

/** The body of each request to `/api/save` so far. */
export function savesAt(server: TestServer): unknown[] {
  return server.endpoint('save').requests.map(({ body }) => body)
}
