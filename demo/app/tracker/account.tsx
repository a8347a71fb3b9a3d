import { useQueryClient } from 'tabquery/react'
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
