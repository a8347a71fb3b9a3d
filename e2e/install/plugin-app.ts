import { expect, type Page } from '@playwright/test'
import type { QueryClient } from 'tabquery'
import type { Project } from './project.js'

const ON_LOOPBACK = '--host 127.0.0.1 --port 0'

/** The bundlers that the plugin is for, and how each runs the app in `apps/plugin`. */
export const PLUGIN_HOSTS = [
  {
    name: 'Vite',
    packages: 'vite@8',
    config: 'vite.config.js',
    dev: `vite dev ${ON_LOOPBACK}`,
    build: 'npx vite build',
  },
  {
    name: 'webpack',
    // The minifier of 5.114.1 breaks this app, also without tabquery.
    packages: 'webpack@5.113  webpack-cli@7 webpack-dev-server@5 html-webpack-plugin@5',
    config: 'webpack.config.js',
    dev: `webpack serve --mode development ${ON_LOOPBACK}`,
    build: 'npx webpack --mode production',
  },
  {
    name: 'Rspack',
    packages: '@rspack/core@2 @rspack/cli@2 @rspack/dev-server@2',
    config: 'rspack.config.js',
    dev: `rspack serve --mode development ${ON_LOOPBACK}`,
    build: 'npx rspack build --mode production',
  },
]

export type PluginHost = (typeof PLUGIN_HOSTS)[number]

declare global {
  var clients: QueryClient[]
}

/** Puts `source` between the parentheses of `tabquery()`. */
export async function setOptions(
  project: Project,
  { config }: PluginHost,
  source: string,
): Promise<void> {
  const text = await project.read(config)
  await project.write(config, text.replace(/tabquery\(.*?\)/, `tabquery(${source})`))
}

export async function expectMode(pages: Page[], mode: string): Promise<void> {
  for (const page of pages) {
    const connection = () => page.evaluate(() => globalThis.clients?.[0]?.getConnection())
    await expect.poll(connection).toMatchObject({ mode, status: 'connected' })
  }
}

export async function expectTodos(pages: Page[], text: string): Promise<void> {
  for (const page of pages) await expect(page.locator('#todos')).toHaveText(text)
}
