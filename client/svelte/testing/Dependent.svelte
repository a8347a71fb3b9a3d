<script lang="ts">
  import { createQuery } from '../index.js'

  const { load }: { load: (name: string) => Promise<string> } = $props()

  const user = createQuery({ queryKey: ['user'], queryFn: () => load('user') })
  const posts = createQuery(() => ({
    queryKey: ['posts', $user.data],
    queryFn: () => load(`posts of ${$user.data}`),
    enabled: $user.isSuccess,
  }))
</script>

<output>{$posts.data ?? $posts.error?.message ?? $posts.fetchStatus}</output>
