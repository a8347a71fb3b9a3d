import { useQuery, useQueryClient } from 'tabquery/react'
import { USERS } from '../api.js'
import { Choice } from '../choice.js'
import { goTo, HOME, useRoute } from './route.js'

export function SignedOut() {
  return (
    <p className="empty">
      <b>Signed out in every tab</b>
      That user’s cache and queued writes are gone, from the disk too. Choose a user to sign in.
    </p>
  )
}

export function UserSwitch() {
  const client = useQueryClient()
  const { user } = useRoute()
  // A sign-out in any tab refetches this, which then fails with 401. The tracker's own queries
  // would not tell a tab that is offline, or one that shows only an error.
  useQuery({ queryKey: ['session'], enabled: user !== 'nobody' })

  function signOut(): void {
    if (user === 'nobody') return
    client.clear()
    goTo({ ...HOME, user: 'nobody' })
  }

  return (
    <div className="controls">
      <Choice
        name="User"
        options={Object.entries(USERS) as [typeof user, string][]}
        value={user}
        onChange={(user) => goTo({ ...HOME, user })}
      />
      <button className="button" aria-disabled={user === 'nobody'} onClick={signOut}>
        Sign out
      </button>
    </div>
  )
}
