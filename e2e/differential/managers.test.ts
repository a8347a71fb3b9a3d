import { afterEach, describe, expect, it, vi } from 'vitest'
import { flushMicrotasks, useFakePage } from './rig/clock.js'
import { bothLibraries } from './rig/libraries.js'

useFakePage()

describe.each(bothLibraries)('$name', ({ library }) => {
  const { QueryClient, QueryObserver, subscribeToSnapshot } = library
  const { environmentManager, focusManager, notifyManager, onlineManager, timeoutManager } = library

  describe('notifyManager', () => {
    afterEach(() => {
      notifyManager.setScheduler(library.defaultScheduler)
      notifyManager.setNotifyFunction((task) => task())
      notifyManager.setBatchNotifyFunction((task) => task())
    })

    it('runs a scheduled task in a later macrotask', async () => {
      const task = vi.fn()
      notifyManager.schedule(task)
      await flushMicrotasks()
      expect(task).not.toHaveBeenCalled()
      vi.advanceTimersByTime(0)
      expect(task).toHaveBeenCalledOnce()
    })

    it('hands over all tasks of nested batches as one, when the outermost ends', () => {
      const log = []
      notifyManager.setScheduler((task) => (log.push('scheduler'), task()))
      notifyManager.setBatchNotifyFunction((task) => (log.push('batch'), task()))
      notifyManager.setNotifyFunction((task) => (log.push('notify'), task()))
      const say = notifyManager.batchCalls((...words) => log.push(words.join(' ')))

      const result = notifyManager.batch(() => {
        notifyManager.batch(() => say('first', 'call'))
        say('second')
        log.push('end')
        return 42
      })

      expect(result).toBe(42)
      expect(log).toEqual(['end', 'scheduler', 'batch', 'notify', 'first call', 'notify', 'second'])
    })

    it('still delivers the tasks of a batch that throws', () => {
      const task = vi.fn()
      const failingBatch = () => {
        notifyManager.schedule(task)
        throw new Error('broken')
      }
      expect(() => notifyManager.batch(failingBatch)).toThrow('broken')
      vi.advanceTimersByTime(0)
      expect(task).toHaveBeenCalledOnce()
    })

    it.each(['setQueriesData', 'invalidateQueries', 'resetQueries', 'refetchQueries'])(
      'gets one batch from %s, however many queries change',
      (method) => {
        const client = new QueryClient()
        const render = vi.fn()
        for (const id of [1, 2, 3]) {
          const options = { queryKey: [id], queryFn: () => new Promise(() => {}) }
          client.setQueryData([id], 'old')
          new QueryObserver(client, { ...options, staleTime: Infinity }).subscribe(
            notifyManager.batchCalls(() => render(id)),
          )
        }
        const scheduler = vi.fn((task) => task())
        notifyManager.setScheduler(scheduler)

        client[method]({}, method === 'setQueriesData' ? 'new' : undefined)

        expect(scheduler).toHaveBeenCalledOnce()
        expect(new Set(render.mock.calls.flat())).toEqual(new Set([1, 2, 3]))
      },
    )
  })

  describe('subscribeToSnapshot', () => {
    function watchCache() {
      const client = new QueryClient()
      const onChange = vi.fn()
      const stop = subscribeToSnapshot(client.getQueryCache().subscribe, onChange)
      return { client, onChange, stop }
    }

    it('makes one scheduled call for many changes, and another for later ones', () => {
      const { client, onChange } = watchCache()
      client.setQueryData(['a'], 1)
      client.setQueryData(['b'], 1)
      expect(onChange).not.toHaveBeenCalled()
      vi.advanceTimersByTime(0)
      expect(onChange).toHaveBeenCalledTimes(1)

      client.setQueryData(['a'], 2)
      vi.advanceTimersByTime(0)
      expect(onChange).toHaveBeenCalledTimes(2)
    })

    it('drops a call that is due when it is stopped', () => {
      const { client, onChange, stop } = watchCache()
      client.setQueryData(['a'], 1)
      stop()
      vi.advanceTimersByTime(0)
      expect(onChange).not.toHaveBeenCalled()
      expect(client.getQueryCache().hasListeners()).toBe(false)
    })
  })

  describe('timeoutManager', () => {
    /** Timers on the fake clock, at half speed. */
    const slowTimers = {
      setTimeout: (callback, delay) => setTimeout(callback, delay * 2),
      setInterval: (callback, delay) => setInterval(callback, delay * 2),
      clearTimeout: (id) => clearTimeout(id),
      clearInterval: (id) => clearInterval(id),
    }
    function useSlowTimers() {
      // TanStack warns when the provider changes after it has been used.
      vi.spyOn(console, 'error').mockImplementation(() => {})
      timeoutManager.setTimeoutProvider(slowTimers)
    }
    afterEach(() => timeoutManager.setTimeoutProvider(globalThis))

    it('sets and clears timers through the provider', () => {
      useSlowTimers()
      const [once, cleared, repeated] = [vi.fn(), vi.fn(), vi.fn()]
      timeoutManager.setTimeout(once, 10)
      timeoutManager.clearTimeout(timeoutManager.setTimeout(cleared, 10))
      const interval = timeoutManager.setInterval(repeated, 10)
      vi.advanceTimersByTime(40)
      timeoutManager.clearInterval(interval)
      vi.advanceTimersByTime(40)
      expect([once, cleared, repeated].map((spy) => spy.mock.calls.length)).toEqual([1, 0, 2])
    })

    it('times retries and collection', async () => {
      useSlowTimers()
      const client = new QueryClient()
      const queryFn = vi.fn().mockRejectedValueOnce(new Error('down')).mockResolvedValue('up')
      void client.prefetchQuery({ queryKey: ['a'], queryFn, retry: 1, retryDelay: 50, gcTime: 500 })

      await vi.advanceTimersByTimeAsync(99)
      expect(queryFn).toHaveBeenCalledTimes(1)
      await vi.advanceTimersByTimeAsync(1000)
      expect(client.getQueryData(['a'])).toBe('up')
      await vi.advanceTimersByTimeAsync(1)
      expect(client.getQueryData(['a'])).toBeUndefined()
    })

    it('times polls', async () => {
      useSlowTimers()
      const queryFn = vi.fn(() => 'data')
      const options = { queryKey: ['a'], queryFn, refetchInterval: 100 }
      new QueryObserver(new QueryClient(), options).subscribe(() => {})
      await vi.advanceTimersByTimeAsync(450)
      expect(queryFn).toHaveBeenCalledTimes(3)
    })
  })

  describe('environmentManager', () => {
    it('takes Node for a server', () => {
      expect(library.isServer).toBe(true)
    })

    it('on a server, neither retries nor leaves a timer behind', async () => {
      environmentManager.setIsServer(() => true)
      const queryFn = vi.fn(() => Promise.reject(new Error('down')))
      const options = { queryKey: ['a'], queryFn, refetchInterval: 100, staleTime: 100 }
      const observer = new QueryObserver(new QueryClient(), { ...options, initialData: 'old' })
      const unsubscribe = observer.subscribe(() => {})
      await observer.refetch()
      expect(vi.getTimerCount()).toBe(0)
      unsubscribe()

      expect(environmentManager.isServer()).toBe(true)
      expect(queryFn).toHaveBeenCalledOnce()
      expect(vi.getTimerCount()).toBe(0)
    })
  })

  describe('focusManager and onlineManager', () => {
    afterEach(() => vi.unstubAllGlobals())

    it("follow the window's events only while somebody listens", () => {
      const window = new EventTarget()
      const document = { visibilityState: 'visible' }
      vi.stubGlobal('window', window)
      vi.stubGlobal('document', document)
      const heard = []
      const stops = [
        focusManager.subscribe((isFocused) => heard.push({ isFocused })),
        onlineManager.subscribe((isOnline) => heard.push({ isOnline })),
      ]

      document.visibilityState = 'hidden'
      for (const type of ['visibilitychange', 'offline', 'offline']) {
        window.dispatchEvent(new Event(type))
      }
      stops.forEach((stop) => stop())
      window.dispatchEvent(new Event('online'))

      expect(heard).toEqual([{ isFocused: false }, { isOnline: false }])
      expect(onlineManager.isOnline()).toBe(false)
    })

    it('lets setFocused override the page until it is given undefined', () => {
      vi.stubGlobal('document', { visibilityState: 'hidden' })
      focusManager.setFocused(true)
      expect(focusManager.isFocused()).toBe(true)
      focusManager.setFocused(undefined)
      expect(focusManager.isFocused()).toBe(false)
    })

    it.each(['focusManager', 'onlineManager'])('%s takes another source of events', (name) => {
      const manager = new library[name].constructor()
      const [stopFirst, stopSecond, listener] = [vi.fn(), vi.fn(), vi.fn()]
      let report
      manager.setEventListener(() => stopFirst)
      manager.setEventListener((callback) => ((report = callback), stopSecond))
      expect(stopFirst).toHaveBeenCalledOnce()

      const unsubscribe = manager.subscribe(listener)
      report(false)
      report(true)
      expect(listener.mock.calls).toEqual([[false], [true]])
      expect(stopSecond).not.toHaveBeenCalled()
      unsubscribe()
      expect(stopSecond).toHaveBeenCalledOnce()
    })
  })
})
