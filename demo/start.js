import { once } from 'node:events'
import { createDemoServer } from './server/index.js'
import { buildSite } from './server/site.js'

const HOST = '127.0.0.1'
const DEFAULT_PORT = 4317

const { PORT } = process.env
if (PORT && !(/^\d+$/.test(PORT) && Number(PORT) < 65_536)) {
  console.error(`PORT must be a number from 0 to 65535, but it is "${PORT}".`)
  process.exit(1)
}

const server = createDemoServer(await buildSite())
/** @param {number} port */
const listen = (port) => once(server.listen(port, HOST), 'listening')

try {
  // Unless a port was asked for, any free one will do.
  await (PORT ? listen(Number(PORT)) : listen(DEFAULT_PORT).catch(() => listen(0)))
} catch (error) {
  console.error(`The demo could not start: ${/** @type {Error} */ (error).message}`)
  process.exit(1)
}

const { port } = /** @type {import('node:net').AddressInfo} */ (server.address())
console.log(`The tabquery demo is at http://${HOST}:${port}/ (Ctrl+C stops it)`)
