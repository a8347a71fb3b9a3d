import { defineConfig } from 'vite'

// One output file per source file, unminified: the app's bundler shakes and minifies.
export default defineConfig({
  build: {
    target: 'es2022',
    minify: false,
    lib: {
      entry: [
        ...['client', 'client/devtools', 'client/react', 'client/svelte', 'worker'].map(
          (dir) => `${dir}/index.ts`,
        ),
        ...['vite', 'webpack', 'webpack-loader'].map((name) => `client/plugin/${name}.ts`),
        // The plugin refers to these by their paths.
        ...['index', 'react', 'svelte', 'settings'].map((name) => `client/auto/${name}.ts`),
        'worker/default.ts',
      ],
      formats: ['es'],
    },
    rolldownOptions: {
      external: ['comlink', 'idb-keyval', 'is-network-error', /^(react|svelte)(\/|$)/, /^node:/],
      // The plugin replaces a module whose own export is a constant.
      optimization: { inlineConst: false },
      output: { preserveModules: true, preserveModulesRoot: '.', entryFileNames: '[name].js' },
      onLog(level, log, report) {
        // A directive is lost only where modules merge. use-client.test.ts checks that these stay.
        if (log.code === 'MODULE_LEVEL_DIRECTIVE' && log.message.includes('"use client"')) return
        report(level, log)
      },
    },
  },
})
