import type { TestServer } from '../server.js'
import { PAGE_FILE, textOf, type Files } from '../site-files.js'
import type { Driver } from './engine.js'

interface Outcome {
  value?: string
  error?: string
}

/** Runs in the page. Each request brings the last outcome, and is answered with the next job. */
async function obey(path: string): Promise<void> {
  await new Promise((resolve) => addEventListener('load', resolve))
  for (let outcome: Outcome = {}; ;) {
    const response = await fetch(path, { method: 'POST', body: JSON.stringify(outcome) })
    try {
      outcome = { value: await (0, eval)(await response.json()) }
    } catch (error) {
      outcome = { error: String(error) }
    }
  }
}

/**
 * Serves a copy of the site's page that takes its orders from the server, one at a time. It is for
 * what a browser does only when it has no driver. The page cannot be reloaded or closed.
 */
export function remotePage(
  server: TestServer,
  files: Files,
  name: string,
): Driver & { url: string } {
  const path = `/api/remote/${name}`
  files.set(`/${name}.html`, `${textOf(files, PAGE_FILE)}<script>(${obey})('${path}')</script>`)
  let order: (expression: string) => void
  let hear: (outcome: Outcome) => void
  const nextOutcome = () => new Promise<Outcome>((resolve) => (hear = resolve))
  let turn = nextOutcome()
  server.endpoint(path).replyWith(({ body }) => {
    hear(body as Outcome)
    return new Promise((resolve) => (order = (json) => resolve({ json })))
  })
  return {
    url: `${server.origin}/${name}.html`,
    async evaluate(expression) {
      const { value, error } = await (turn = turn.then(() => (order(expression), nextOutcome())))
      if (error) throw new Error(error)
      return value!
    },
    close: async () => {},
  }
}
