interface TitleFormProps {
  label: string
  action: string
  /** Ignores what is submitted meanwhile. */
  isBusy?: boolean
  onSubmit(title: string): void
}

export function TitleForm({ label, action, isBusy, onSubmit }: TitleFormProps) {
  function submit(fields: FormData): void {
    const title = String(fields.get('title')).trim()
    if (title && !isBusy) onSubmit(title)
  }

  return (
    <form action={submit}>
      <input
        name="title"
        aria-label={label}
        placeholder={label}
        maxLength={120}
        autoComplete="off"
      />
      <button className="button" aria-disabled={isBusy}>
        {action}
      </button>
    </form>
  )
}
