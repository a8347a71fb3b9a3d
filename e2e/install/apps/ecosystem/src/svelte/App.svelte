<script>
  import { QueryClient, QueryClientProvider } from '@tanstack/svelte-query'
  import Board from './Board.svelte'

  const client = new QueryClient()
  globalThis.clients = [client]
</script>

<QueryClientProvider {client}><Board /></QueryClientProvider>
