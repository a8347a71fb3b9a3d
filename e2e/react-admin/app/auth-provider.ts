import type { AuthProvider } from 'react-admin'
import { call, TOKEN_KEY } from './api.js'

export const authProvider: AuthProvider = {
  async login(credentials: object) {
    sessionStorage.setItem(TOKEN_KEY, await call<string>('login', credentials))
  },
  async logout() {
    await call('logout')
    sessionStorage.removeItem(TOKEN_KEY)
  },
  async checkAuth() {
    await call('session')
  },
  // To reject is to ask for a logout.
  async checkError(error: { status?: number }) {
    if (error.status === 401) throw error
  },
}
