import { App, applyDocumentTheme, applyHostStyleVariables, type McpUiHostContext } from '@modelcontextprotocol/ext-apps'
import { isRecord } from '../src/common/values.ts'
import { type ShownRun, VIEW_META_KEY } from '../src/pages/run-view-data.ts'
import type { ExecuteAnswer, RunView } from '../src/runs/types.ts'
import { THEME_EVENT } from './chart.ts'
import { headerView, runView } from './run.ts'

type ToolResult = Parameters<NonNullable<App['ontoolresult']>>[0]

const STATUSES: unknown[] = ['ok', 'error', 'needs_approval', 'running']

function tryParseJson(text: string): unknown {
  try {
    return JSON.parse(text)
  } catch {
    return undefined
  }
}

/** With `structuredOutput: false`, the answer is only in the text. Any other text is an error from the host or SDK. */
function readRun({ structuredContent, content, _meta }: ToolResult): ShownRun {
  const text = content.find((block) => block.type === 'text')?.text ?? 'The tool gave no answer.'
  const answer: unknown = structuredContent ?? tryParseJson(text)
  const isAnswer = (value: unknown): value is ExecuteAnswer => isRecord(value) && STATUSES.includes(value.status)
  return {
    answer: isAnswer(answer) ? answer : { status: 'error', error: { code: 'invalid_request', message: text } },
    view: _meta?.[VIEW_META_KEY] as RunView | undefined,
  }
}

function followTheme({ theme, styles }: McpUiHostContext = {}): void {
  if (theme) applyDocumentTheme(theme)
  if (styles?.variables) applyHostStyleVariables(styles.variables)
  if (theme || styles) dispatchEvent(new Event(THEME_EVENT))
}

/** Shows in `main` whatever the MCP host sends. The view calls no tool, and so can approve nothing. */
export async function followHost(main: Element): Promise<void> {
  const app = new App({ name: 'keyhole-run', version: '1' })
  app.addEventListener('toolresult', (result) => main.replaceChildren(...runView(readRun(result))))
  app.addEventListener('toolcancelled', () => main.replaceChildren(headerView('cancelled')))
  app.addEventListener('hostcontextchanged', followTheme)
  app.onteardown = () => ({})
  // A sandboxed frame cannot open a link by itself.
  main.addEventListener('click', (event) => {
    if (!(event.target instanceof HTMLAnchorElement)) return
    event.preventDefault()
    const anchor = event.target
    const showAddress = (): void => anchor.replaceWith(`Open ${anchor.href} in a browser.`)
    app.openLink({ url: anchor.href }).then(({ isError }) => isError && showAddress(), showAddress)
  })
  main.replaceChildren(headerView('running'))
  await app.connect()
  followTheme(app.getHostContext())
}
