import fs from 'node:fs'
import type { ExecuteAnswer, RunView } from '../runs/types.ts'
import { SAVED_RUN_ID, type ShownRun } from './run-view-data.ts'

let page: string | undefined

/** The run view as one self-contained page, which `scripts/build-view.mjs` puts beside this module. */
export function viewHtml(): string {
  page ??= fs.readFileSync(new URL('run-view.html', import.meta.url), 'utf8')
  return page
}

/** Returns the run view with one run embedded, so that it can be opened without an MCP host. */
export function savedViewHtml(answer: ExecuteAnswer, view: RunView | undefined): string {
  const run: ShownRun = { answer, view }
  // Escaping `<` stops any text from ending the element or opening a comment.
  const json = JSON.stringify(run).replaceAll('<', '\\u003c')
  const element = `<script type="application/json" id="${SAVED_RUN_ID}">${json}</script>`
  return viewHtml().replace('</head>', () => `${element}</head>`)
}
