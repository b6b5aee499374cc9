import { timerDelay } from './values.ts'

/** Settles as `work` does, or resolves after `ms` if that comes first. `work` itself goes on. */
export async function waitAtMost(work: Promise<unknown>, ms: number): Promise<void> {
  let timer: NodeJS.Timeout | undefined
  const deadline = new Promise((resolve) => {
    timer = setTimeout(resolve, timerDelay(ms))
  })
  await Promise.race([work, deadline]).finally(() => clearTimeout(timer))
}
