import { keepPreviousData, useMutation, useQuery } from 'tabquery/react'
import type { IssuePage } from '../../types.js'
import { addIssue, draftId } from '../mutations.js'
import { FetchState } from './fetch-state.js'
import { DraftRow, IssueRow } from './issue-row.js'
import { NoData } from './no-data.js'
import { goTo, useRoute } from './route.js'
import { SearchBox } from './search-box.js'
import { TitleForm } from './title-form.js'

export function IssueList() {
  const { page, search } = useRoute()
  // No `queryFn` here: query.worker.ts has it.
  const list = useQuery<IssuePage>({
    queryKey: ['issues', { page, search }],
    placeholderData: keepPreviousData,
  })
  const { issues = [], total, pageCount = 1 } = list.data ?? {}
  const add = useMutation(addIssue)
  const addAndShow = (title: string): void => {
    add.mutate({ id: draftId(), title })
    goTo({ page: 1, search: '' })
  }
  // Not `disabled`, which would take the keyboard's focus away.
  const turnTo = (target: number) => {
    const exists = target >= 1 && (target <= pageCount || target < page)
    return { 'aria-disabled': !exists, onClick: () => exists && goTo({ page: target }) }
  }

  return (
    <>
      <div className="fields">
        <SearchBox />
        <TitleForm label="New issue" action="Add" onSubmit={addAndShow} />
      </div>
      <ul className="rows" aria-label="Issues" aria-busy={list.isPlaceholderData}>
        {issues.map((issue) =>
          issue.id < 0 ? (
            <DraftRow key={issue.id} issue={issue} />
          ) : (
            <IssueRow key={issue.id} issue={issue} />
          ),
        )}
      </ul>
      <NoData query={list} rows={8} />
      {list.data && issues.length === 0 && (
        <p className="empty">{total ? 'There is no such page.' : 'No issues match.'}</p>
      )}
      <div className="card-foot">
        <FetchState query={list} summary={total === 1 ? '1 issue' : `${total} issues`} />
        <nav className="pager" aria-label="Pages">
          <button className="button" aria-label="Previous page" {...turnTo(page - 1)}>
            ‹
          </button>
          <span className="muted">
            {page <= pageCount && list.data ? `${page} of ${pageCount}` : `Page ${page}`}
          </span>
          <button className="button" aria-label="Next page" {...turnTo(page + 1)}>
            ›
          </button>
        </nav>
      </div>
    </>
  )
}
