/** Stands in for rows until their first load. `FetchState` says so in words. */
export function Skeleton({ rows }: { rows: number }) {
  return (
    <ul className="rows skeleton" aria-hidden>
      {Array.from({ length: rows }, (_, index) => (
        <li key={index} />
      ))}
    </ul>
  )
}
