interface TitleFormProps {
  label: string
  action: string
  onSubmit(title: string): void
}

export function TitleForm({ label, action, onSubmit }: TitleFormProps) {
  function submit(fields: FormData): void {
    const title = String(fields.get('title')).trim()
    if (title) onSubmit(title)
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
      <button className="button">{action}</button>
    </form>
  )
}
