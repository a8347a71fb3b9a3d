// A change of view removes the link that has the keyboard's focus, so these two hand it on.
import { useEffect, useRef } from 'react'
import { linkTo } from './route.js'

let lastShownId: number | undefined

export function IssueLink({ id, title }: { id: number; title: string }) {
  const link = useRef<HTMLAnchorElement>(null)
  useEffect(() => {
    if (id !== lastShownId) return
    lastShownId = undefined
    if (document.activeElement === document.body) link.current?.focus()
  }, [id])
  return (
    <a ref={link} href={linkTo({ issue: id })}>
      {title}
    </a>
  )
}

export function BackLink({ fromId }: { fromId: number }) {
  const link = useRef<HTMLAnchorElement>(null)
  useEffect(() => {
    lastShownId = fromId
    link.current?.focus({ preventScroll: true })
  }, [fromId])
  return (
    <a ref={link} href={linkTo({ issue: 0 })}>
      ‹ Back
    </a>
  )
}
