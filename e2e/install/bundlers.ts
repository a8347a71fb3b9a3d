export interface Bundler {
  name: string
  /** Its folder under `apps/`. */
  app: string
  /** The app's file that calls `connect`. */
  connectsIn: string
  rendersOnServer: boolean
  dev: string
  build: string
  /** Serves what `build` made. */
  start: string
}

const ON_LOOPBACK = '--host 127.0.0.1 --port 0'
const NEXT_ON_LOOPBACK = '--hostname 127.0.0.1 --port 0'

export const BUNDLERS: Bundler[] = [
  {
    name: 'Vite',
    app: 'vite',
    connectsIn: 'main.ts',
    rendersOnServer: false,
    dev: `vite dev ${ON_LOOPBACK}`,
    build: 'vite build',
    start: `vite preview ${ON_LOOPBACK}`,
  },
  {
    name: 'webpack',
    app: 'webpack',
    connectsIn: 'src/index.js',
    rendersOnServer: false,
    dev: `webpack serve --mode development ${ON_LOOPBACK}`,
    build: 'webpack --mode production',
    start: `webpack serve --config preview.config.js ${ON_LOOPBACK}`,
  },
  {
    name: 'Next.js',
    app: 'next',
    connectsIn: 'app/providers.tsx',
    rendersOnServer: true,
    dev: `next dev ${NEXT_ON_LOOPBACK}`,
    build: 'next build',
    start: `next start ${NEXT_ON_LOOPBACK}`,
  },
]
