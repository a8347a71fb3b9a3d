<script lang="ts">
  import { createQuery, keepPreviousData } from '../index.js'

  const { load }: { load: (page: number) => Promise<string> } = $props()
  const filter = $state({ paging: { page: 1 } })

  const query = createQuery(() => ({
    queryKey: ['page', filter] as const,
    queryFn: ({ queryKey }) => load(queryKey[1].paging.page),
    placeholderData: keepPreviousData,
  }))
</script>

<output>{$query.data ?? $query.fetchStatus}{$query.isPlaceholderData ? ' (previous)' : ''}</output>
<button onclick={() => filter.paging.page++}>next</button>
