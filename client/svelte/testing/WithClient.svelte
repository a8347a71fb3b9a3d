<script lang="ts">
  import type { Component } from 'svelte'
  import { setQueryClientContext, type QueryClient } from '../index.js'

  const { client, Child, props }: { client: QueryClient; Child: Component; props: object } =
    $props()

  // svelte-ignore state_referenced_locally
  setQueryClientContext(client)
</script>

<Child {...props} />
