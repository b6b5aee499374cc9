/** What the entry point offers to a command. */
export interface CommandContext {
  /** Saves the code that has been compiled so far, so that later starts need not compile it. */
  saveCodeCache(): void
}
