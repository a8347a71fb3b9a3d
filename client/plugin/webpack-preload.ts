import type { Compilation, Compiler } from 'webpack'

interface HeadData {
  headTags: object[]
  bodyTags: object[]
  publicPath: string
}

/** What html-webpack-plugin and Rspack's own HTML plugin have in common. */
interface HtmlPluginClass {
  getCompilationHooks?(compilation: Compilation): {
    alterAssetTagGroups?: { tap(name: string, change: (data: HeadData) => HeadData): void }
  }
}

type Tag = { attributes?: { src?: unknown } }

/** Lets a built page download the link's chunk while its own scripts load, not after them. */
export function preloadLink(compiler: Compiler): void {
  const { plugins, output, mode } = compiler.options
  if (mode === 'development') return
  const classes = new Set(plugins.map((plugin) => (plugin || {}).constructor as HtmlPluginClass))
  compiler.hooks.thisCompilation.tap('tabquery', (compilation) => {
    for (const type of classes) {
      type.getCompilationHooks?.(compilation).alterAssetTagGroups?.tap('tabquery', (data) => {
        const scripts = [...data.headTags, ...data.bodyTags].map((tag: Tag) =>
          String(tag.attributes?.src),
        )
        for (const file of linkFiles(compilation, scripts)) {
          const attributes = {
            ...(output.module ? { rel: 'modulepreload' } : { rel: 'preload', as: 'script' }),
            fetchpriority: 'low',
            href: data.publicPath + file,
          }
          data.headTags.push({ tagName: 'link', voidTag: true, meta: {}, attributes })
        }
        return data
      })
    }
  })
}

/** None if the page's `scripts` make no client at its start: it should not pay for one. */
function linkFiles({ chunkGroups }: Compilation, scripts: string[]): string[] {
  const isOnPage = (file: string): boolean => scripts.some((src) => src.includes(file))
  return [...chunkGroups]
    .filter(({ origins }) => origins.some(({ request }) => request === '../link/index.js'))
    .filter((group) => group.getParents().some((parent) => parent.getFiles().some(isOnPage)))
    .flatMap((group) => group.getFiles())
    .filter((file) => /\.m?js(\?|$)/.test(file) && !isOnPage(file))
}
