import { spawn, type SpawnOptionsWithoutStdio } from 'node:child_process'
import { once } from 'node:events'
import { stripVTControlCharacters } from 'node:util'

export interface RunningServer {
  url: string
  stop(): Promise<void>
}

/** Runs Node with `args`, and resolves once it prints a loopback address that `address` matches. */
export function startServer(
  args: string[],
  options: SpawnOptionsWithoutStdio,
  address = /http:\/\/127\.0\.0\.1:\d+\//,
): Promise<RunningServer> {
  const child = spawn(process.execPath, args, options)
  const closed = once(child, 'close')
  const stop = async () => {
    child.kill()
    await closed
  }
  return new Promise((resolve, reject) => {
    let output = ''
    const read = (chunk: Buffer) => {
      output += chunk
      const url = address.exec(stripVTControlCharacters(output))?.[0]
      if (url) resolve({ url, stop })
    }
    child.stdout.on('data', read)
    child.stderr.on('data', read)
    closed.then(() => reject(new Error(`The server ended without an address:\n${output}`)), reject)
  })
}
