import { until } from './page.js'

/** A key of its own, and a function whose calls stay open until the test answers them. */
export function createSource<TData = string>() {
  const calls: { resolve(data: TData): void; reject(error: Error): void; argument: unknown }[] = []
  let answered = 0

  const call = (argument: unknown) =>
    new Promise<TData>((resolve, reject) => calls.push({ resolve, reject, argument }))
  const nextCall = async () => {
    await until(() => calls.length > answered, 'a call of the function')
    return calls[answered++]!
  }
  const queryKey = ['closure', crypto.randomUUID()]
  return {
    queryKey,
    options: { queryKey, queryFn: call },
    call,
    calls,
    resolve: async (data: TData) => (await nextCall()).resolve(data),
    reject: async (message: string) => (await nextCall()).reject(new Error(message)),
  }
}
