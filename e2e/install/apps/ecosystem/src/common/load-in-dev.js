import { createServer } from 'vite'

const server = await createServer({
  configFile: 'vite.config.js',
  logLevel: 'warn',
  server: { middlewareMode: true, ws: false },
})
await server.ssrLoadModule(process.argv[2])
await server.close()
