<script>
  import { QueryClient, QueryClientProvider } from '@tanstack/svelte-query'
  import Board from './Board.svelte'

  const { client = new QueryClient() } = $props()
</script>

<QueryClientProvider {client}><Board /></QueryClientProvider>
