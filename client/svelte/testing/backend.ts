import { expect } from 'vitest'

type Request = string | number

/** A server whose every answer the test gives by hand. */
export function createBackend() {
  const requests: Request[] = []
  const open = new Map<Request, { resolve(data: string): void; reject(error: Error): void }>()

  async function take(request: Request) {
    await expect.poll(() => [...open.keys()], PATIENCE).toContain(request)
    const answer = open.get(request)!
    open.delete(request)
    return answer
  }

  return {
    requests,
    load: (request: Request): Promise<string> =>
      new Promise((resolve, reject) => {
        requests.push(request)
        open.set(request, { resolve, reject })
      }),
    /** Waits for the request, if it has not come yet. */
    answer: async (request: Request, data: string) => (await take(request)).resolve(data),
    fail: async (request: Request, error: Error) => (await take(request)).reject(error),
  }
}

/** Only a guard against hangs: a worker can take seconds to start on a busy machine. */
export const PATIENCE = { timeout: 20_000, interval: 10 }
