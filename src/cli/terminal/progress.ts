import { clip } from '../../common/values.ts'
import { sanitize } from './text.ts'

const ERASE_LINE = '\r\x1b[2K'
const FRAMES = '⠋⠙⠹⠸⠼⠴⠦⠧⠇⠏'
const FRAME_MS = 100
/** Nothing is drawn for the first few frames, so that quick work shows no spinner. */
const QUIET_FRAMES = 3

let current: { step: string; frame: number; timer: NodeJS.Timeout } | undefined

function draw(): void {
  if (!current || ++current.frame < QUIET_FRAMES) return
  const line = `${FRAMES[current.frame % FRAMES.length]} ${sanitize(current.step)}`
  process.stderr.write(ERASE_LINE + clip(line, (process.stderr.columns || 80) - 1))
}

export const canShowProgress = (): boolean => process.stderr.isTTY && process.env.TERM !== 'dumb'

/** Shows the current step beside a spinner, if stderr is a terminal. */
export function showProgress(step: string): void {
  if (!canShowProgress()) return
  current ??= { step, frame: 0, timer: setInterval(draw, FRAME_MS).unref() }
  current.step = step
}

export function clearProgress(): void {
  if (!current) return
  clearInterval(current.timer)
  if (current.frame >= QUIET_FRAMES) process.stderr.write(ERASE_LINE)
  current = undefined
}
