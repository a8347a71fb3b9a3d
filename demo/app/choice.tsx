interface ChoiceProps<T> {
  name: string
  options: [value: T, text: string][]
  value: T | undefined
  /** Draws the chosen option as a fault. */
  isWarning?: boolean
  onChange(value: T): void
}

/** Radio buttons, drawn as one bar. */
export function Choice<const T>({ name, options, value, isWarning, onChange }: ChoiceProps<T>) {
  return (
    <fieldset>
      <legend>{name}</legend>
      <div className={isWarning ? 'choice warning' : 'choice'}>
        {options.map(([option, text]) => (
          <label key={text}>
            <input
              type="radio"
              name={name}
              checked={option === value}
              onChange={() => onChange(option)}
            />
            {text}
          </label>
        ))}
      </div>
    </fieldset>
  )
}
