<script lang="ts">
  import { createInfiniteQuery, keepPreviousData } from '../index.js'

  const { load }: { load: (name: string) => Promise<string> } = $props()
  let topic = $state('a')

  const feed = createInfiniteQuery(() => ({
    queryKey: ['feed', topic] as const,
    queryFn: ({ queryKey, pageParam }) => load(`${queryKey[1]}${pageParam}`),
    initialPageParam: 1,
    getNextPageParam: (_page, pages) => (pages.length < 2 ? pages.length + 1 : null),
    placeholderData: keepPreviousData,
  }))
</script>

<output>{$feed.data?.pages.join() ?? $feed.fetchStatus}{$feed.hasNextPage ? ' …' : ''}</output>
<button onclick={() => $feed.fetchNextPage()}>more</button>
<button onclick={() => (topic = 'b')}>switch</button>
