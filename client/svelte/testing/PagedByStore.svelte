<!-- In the syntax of Svelte 4. -->
<script lang="ts">
  import { derived, writable } from 'svelte/store'
  import { createQuery, keepPreviousData } from '../index.js'

  export let load: (page: number) => Promise<string>
  const page = writable(1)

  const query = createQuery(
    derived(page, ($page) => ({
      queryKey: ['page', $page],
      queryFn: () => load($page),
      placeholderData: keepPreviousData,
    })),
  )
</script>

<output>{$query.data ?? $query.fetchStatus}{$query.isPlaceholderData ? ' (previous)' : ''}</output>
<button on:click={() => ($page += 1)}>next</button>
