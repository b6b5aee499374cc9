import fs from 'node:fs'
import type { ExecuteAnswer, RunView } from '../runs/types.ts'
import { SAVED_RUN_ID, type ShownRun } from './run-view-data.ts'

let page: string | undefined

/** The run view as one self-contained page, which `scripts/build-view.mjs` puts beside this module. */
export function viewHtml(): string {
  page ??= fs.readFileSync(new URL('run-view.html', import.meta.url), 'utf8')
  return page
}

/** The same page with one run inside it, to be opened without a host. */
export function savedViewHtml(answer: ExecuteAnswer, view: RunView | undefined): string {
  const run: ShownRun = { answer, view }
  // Without `<`, no text can end the element or open a comment.
  const json = JSON.stringify(run).replaceAll('<', '\\u003c')
  return viewHtml().replace(
    '</head>',
    () => `<script type="application/json" id="${SAVED_RUN_ID}">${json}</script></head>`,
  )
}
