/** An agent thinks between two scripts, so its user counts as active for this long after each. */
const ACTIVE_MS = 60_000

/** Tells whether a user has the gateway to themselves, in which case the quotas that protect others do not apply. */
export class RecentUsers {
  /** The user who was active last. */
  latest: string | undefined
  #latestAt = -Infinity
  /** When any user but the latest was last active. */
  #othersAt = -Infinity

  markActive(user: string): void {
    if (user !== this.latest) this.#othersAt = this.#latestAt
    this.latest = user
    this.#latestAt = performance.now()
  }

  isAlone(user: string): boolean {
    return performance.now() - (user === this.latest ? this.#othersAt : this.#latestAt) > ACTIVE_MS
  }
}
