<!-- The functions for these keys are in todos.worker.ts. -->
<script lang="ts">
  import { createMutation, createQuery, useQueryClient } from '../index.js'
  import type { Todos } from './todos.worker.js'

  const client = useQueryClient()
  const draft = $state({ title: 'milk' })

  const todos = createQuery<Todos>({ queryKey: ['todos'], staleTime: Infinity })
  const add = createMutation<void, Error, typeof draft>({ mutationKey: ['addTodo'] })
</script>

<output>{$todos.data ? `load ${$todos.data.loads}: ${$todos.data.titles}` : $todos.status}</output>
<button onclick={() => $add.mutate(draft)}>add</button>
<button onclick={() => client.setQueryData(['todos'], { loads: 0, titles: ['set'] })}>set</button>
