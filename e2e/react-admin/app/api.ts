import { HttpError } from 'react-admin'

/** In `sessionStorage`, so one tab can be signed in while another is not. */
export const TOKEN_KEY = 'token'

/** Calls the server with this tab's token, if it has one. */
export async function call<T>(path: string, body: object = {}): Promise<T> {
  const token = sessionStorage.getItem(TOKEN_KEY)
  const response = await fetch(`/api/${path}`, {
    method: 'POST',
    headers: token ? { authorization: token } : {},
    body: JSON.stringify(body),
  })
  if (!response.ok) throw new HttpError(`HTTP ${response.status}`, response.status)
  return response.json()
}
