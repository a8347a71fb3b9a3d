import { useEffect, useRef } from 'react'
import { useInfiniteQuery } from 'tabquery/react'
import type { FeedPage } from '../../types.js'
import { FetchState } from './fetch-state.js'
import { IssueLink } from './issue-links.js'
import { NoData } from './no-data.js'

const TIME = new Intl.DateTimeFormat(undefined, {
  weekday: 'short',
  hour: 'numeric',
  minute: '2-digit',
})

/** A page that one tab scrolls to is there in every tab. New activity comes from the event stream. */
export function Feed() {
  const feed = useInfiniteQuery<FeedPage>({
    queryKey: ['feed'],
    initialPageParam: 0,
    getNextPageParam: ({ next }) => next,
  })
  const activities = feed.data?.pages.flatMap((page) => page.activities) ?? []
  const { fetchNextPage, hasNextPage } = feed
  const end = useRef<HTMLParagraphElement>(null)
  const mayLoad = hasNextPage && feed.fetchStatus === 'idle' && !feed.isError

  useEffect(() => {
    if (!mayLoad) return
    const observer = new IntersectionObserver((entries) => {
      if (entries.at(-1)?.isIntersecting) void fetchNextPage({ cancelRefetch: false })
    })
    observer.observe(end.current!)
    return () => observer.disconnect()
  }, [mayLoad, fetchNextPage])

  return (
    <>
      <div className="feed" role="region" aria-label="Activity" tabIndex={0}>
        <ul className="rows">
          {activities.map(({ id, actor, action, issueId, title, at }) => (
            <li key={id}>
              <span className="title">
                <b>{actor}</b> {action} <IssueLink id={issueId} title={title} />
              </span>
              <span className="muted">{TIME.format(at)}</span>
            </li>
          ))}
        </ul>
        <NoData query={feed} rows={8} />
        <p className="empty" ref={end}>
          {feed.data && (hasNextPage ? 'Older activity…' : 'That is all.')}
        </p>
      </div>
      <div className="card-foot">
        <FetchState query={feed} summary={`${activities.length} events`} />
      </div>
    </>
  )
}
