import { useQuery } from 'tabquery/react'
import type { ServerState } from '../types.js'

/** It costs no request: the worker's event stream keeps it current. */
export function useServer(): ServerState | undefined {
  return useQuery<ServerState>({ queryKey: ['server'] }).data
}
