/** Returns undefined if `step` throws, as when a file is missing or another process has just removed it. */
export function attempt<T>(step: () => T): T | undefined {
  try {
    return step()
  } catch {
    return undefined
  }
}
