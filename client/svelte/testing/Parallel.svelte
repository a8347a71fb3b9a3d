<script lang="ts">
  import { createQueries } from '../index.js'

  const { load }: { load: (id: number) => Promise<string> } = $props()
  const ids = $state([1, 2])

  const names = createQueries(() => ({
    queries: ids.map((id) => ({ queryKey: ['user', id], queryFn: () => load(id) })),
    combine: (results) => results.map((result) => result.data ?? result.fetchStatus),
  }))
</script>

<output>{$names.join()}</output>
<button onclick={() => ids.push(3)}>add</button>
<button onclick={() => ids.shift()}>drop</button>
