import { QueryClient, VueQueryPlugin } from '@tanstack/vue-query'
import { createSSRApp } from 'vue'
import { renderToString } from 'vue/server-renderer'
import { printBoard } from '../common/print-board.js'
import { Board } from '../common/vue-board.js'

await printBoard(new QueryClient(), (queryClient) =>
  renderToString(createSSRApp(Board).use(VueQueryPlugin, { queryClient })),
)
