<script lang="ts">
  import { createMutation } from '../index.js'

  const { load }: { load: (request: string) => Promise<string> } = $props()
  let folder = $state('inbox')

  const save = createMutation(() => {
    const target = folder
    return { mutationFn: (title: string) => load(`${target}/${title}`) }
  })
</script>

<output>{$save.data ?? $save.error?.message ?? $save.status}</output>
<button onclick={() => $save.mutate('note')}>save</button>
<button onclick={() => $save.reset()}>reset</button>
<button onclick={() => (folder = 'archive')}>move</button>
