<!-- The second query starts a fetch, and so changes the first, in the middle of a render. -->
<script lang="ts">
  import { createQuery } from '../index.js'

  const { load }: { load: (name: string) => Promise<string> } = $props()
  let isOpen = $state(false)

  const options = () => ({ queryKey: ['motto'], queryFn: () => load('motto'), staleTime: 0 })
  const first = createQuery(options)
  const second = createQuery(options)
  const length = $derived($second.data?.length)
</script>

<output>{$first.data} {$first.fetchStatus}{isOpen ? ` ${length}` : ''}</output>
<button onclick={() => (isOpen = true)}>open</button>
