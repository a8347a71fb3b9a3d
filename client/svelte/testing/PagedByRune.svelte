<script lang="ts">
  import { createQuery, keepPreviousData } from '../index.js'

  const { load }: { load: (page: number) => Promise<string> } = $props()
  let page = $state(1)

  const query = createQuery(() => ({
    queryKey: ['page', page] as const,
    queryFn: ({ queryKey }) => load(queryKey[1]),
    placeholderData: keepPreviousData,
  }))
</script>

<output>{$query.data ?? $query.fetchStatus}{$query.isPlaceholderData ? ' (previous)' : ''}</output>
<button onclick={() => page++}>next</button>
