import type { Gateway } from '../gateway/types.ts'
import { printStderr } from './terminal/output.ts'
import { canShowProgress, clearProgress, showProgress } from './terminal/progress.ts'

const LINE_EVERY_MS = 10_000

/** Waits for semantic search, if it is on. That can take minutes, so even without a terminal it reports now and then. */
export async function prepareSearch(gateway: Gateway): Promise<void> {
  let lastLine = -Infinity
  function printLine(step: string): void {
    if (performance.now() - lastLine < LINE_EVERY_MS) return
    lastLine = performance.now()
    printStderr([step])
  }
  await gateway.prepareSearch({ onProgress: canShowProgress() ? showProgress : printLine }).finally(clearProgress)
}
