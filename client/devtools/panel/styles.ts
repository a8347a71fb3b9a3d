export const STYLES = `
:host {
  all: initial;
  display: block;
  --page: #fff; --bar: #f3f4f8; --line: #d9dce6; --text: #1b1e28; --quiet: #5e6577;
  --accent: #4f46e5; --good: #12733d; --bad: #bb2030; --busy: #875a00;
  --height: min(380px, 60vh);
  color-scheme: light;
  color: var(--text);
  font: 13px/1.4 system-ui, sans-serif;
}
@media (prefers-color-scheme: dark) {
  :host {
    --page: #14161e; --bar: #1f222d; --line: #353a4a; --text: #e9ebf2; --quiet: #9ba3b7;
    --accent: #a5a8ff; --good: #62d394; --bad: #ff919a; --busy: #e9c067;
    color-scheme: dark;
  }
}
* { box-sizing: border-box; margin: 0; accent-color: var(--accent) }
[hidden], pre:empty { display: none !important }
:focus-visible { outline: 2px solid var(--accent); outline-offset: -2px }
button, select, [type=search] {
  padding: 4px 10px; border: 1px solid var(--line); border-radius: 6px;
  background: var(--page); color: inherit; font: inherit;
}
button { cursor: pointer }
button:hover { border-color: var(--accent) }
[aria-disabled=true] { opacity: .4; pointer-events: none }

.launcher, section { position: fixed; z-index: 2147483000; box-shadow: 0 0 16px #0003 }
.launcher { right: 12px; bottom: 12px; padding: 7px 14px; border-radius: 20px; font-weight: 600 }
section {
  inset: auto 0 0; height: var(--height); display: flex; flex-direction: column;
  border-top: 1px solid var(--line); background: var(--page);
}
section:not([hidden]) + .spacer { height: var(--height) }
header, footer, .tools { display: flex; align-items: center; gap: 6px; padding: 6px 10px }
header, footer { flex-wrap: wrap; gap: 2px 12px; background: var(--bar) }
header { border-bottom: 1px solid var(--line) }
header label { display: flex; align-items: center; gap: 6px; margin-left: auto; cursor: pointer }
header label:has(:checked) { color: var(--busy); font-weight: 600 }
header button, .close { border-color: transparent; background: none }
footer output:first-child { color: var(--text); font-weight: 600 }
footer { justify-content: space-between; border-top: 1px solid var(--line); color: var(--quiet) }
[aria-selected=true] { border-color: var(--line); background: var(--page); color: var(--accent) }
[role=tab] { font-weight: 600 }
.problem { padding: 6px 10px; color: var(--bad) }

[role=tabpanel], .split, .list, aside, .scroll { flex: 1; min-width: 0; min-height: 0 }
[role=tabpanel], .split, .list, aside { display: flex }
.list, aside { flex-direction: column }
.scroll { overflow: auto; overscroll-behavior: contain }
.tools input { flex: 1; min-width: 0 }
.tools output { color: var(--quiet); white-space: nowrap }
aside { flex: 0 0 36%; border-left: 1px solid var(--line) }
aside .scroll > * { margin: 2px 10px 8px; overflow-wrap: anywhere }
aside .close { margin-left: auto }
aside p { color: var(--quiet) }
h3, pre, td.key { font: 12px/1.5 ui-monospace, monospace }
h3 { font-weight: 700 }
pre { white-space: pre-wrap }

table { width: 100%; border-collapse: collapse; font-variant-numeric: tabular-nums }
th, td { padding: 4px 10px; text-align: left; white-space: nowrap }
th { position: sticky; top: 0; background: var(--page); color: var(--quiet); font-weight: 500 }
td { border-top: 1px solid var(--line); overflow: hidden; text-overflow: ellipsis; max-width: 30vw }
td.key { width: 100%; max-width: 0 }
td > div { font: 12px/1.4 system-ui, sans-serif; white-space: normal; overflow-wrap: anywhere }
th.action { font-size: 0 }
.action { padding-left: 0 }
[aria-label=Tabs] th:last-child { width: 100% }
[aria-label=Tabs] :is(th, td) { padding-right: 32px; max-width: none }
td > button { padding: 1px 8px }
.key > button {
  display: block; width: 100%; padding: 2px 0; border: 0; background: none;
  overflow: hidden; text-align: left; text-overflow: ellipsis; outline-offset: 1px;
}
tbody tr { scroll-margin-top: 28px }
tbody tr:hover, [aria-current=true] { background: color-mix(in srgb, var(--accent) 10%, transparent) }
.good { color: var(--good) } .bad { color: var(--bad) }
.busy { color: var(--busy) } .quiet, .empty { color: var(--quiet) }
span.good, span.bad, span.busy, span.quiet {
  padding: 1px 8px; border-radius: 10px; font-weight: 600;
  background: color-mix(in srgb, currentColor 12%, transparent);
}
.empty { padding: 24px; text-align: center }

@media (max-width: 700px) {
  :host { --height: 75vh }
  .extra { display: none }
  td.key, .key > button { white-space: normal; overflow-wrap: anywhere }
  [aria-label=Outbox] thead { display: none }
  [aria-label=Outbox] tr { display: flex; flex-wrap: wrap; align-items: center; border-bottom: 1px solid var(--line) }
  [aria-label=Outbox] tr > td { max-width: none; border: 0 }
  [aria-label=Outbox] .key + td { flex: 1 }
  footer { display: block; font-size: 12px }
  footer output { margin-right: 10px }
  .split { flex-direction: column }
  aside { flex-basis: 50%; border-left: 0; border-top: 1px solid var(--line) }
  [role=tablist] { order: 1; width: 100% }
  header label { margin: 0 auto 0 0 }
}
`
