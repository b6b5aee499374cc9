/** Memory for a large response, which is held until its script has taken it. One that grows has several. */
export interface Reservation {
  run: object
  call: number
  bytes: number
}

/** Bounds the memory of one user's large responses. Those that do not fit wait in line. */
export class MemoryQuota {
  readonly #getMaxBytes: () => number
  #granted: Reservation[] = []
  readonly #waiting = new Map<Reservation, () => void>()

  constructor(getMaxBytes: () => number) {
    this.#getMaxBytes = getMaxBytes
  }

  get isIdle(): boolean {
    return this.#granted.length + this.#waiting.size === 0
  }

  /** Returns undefined if there is room at once. The promise also resolves if the reservation is released first. */
  reserve(reservation: Reservation, mayWait: boolean): Promise<void> | undefined {
    if (mayWait && !this.#mayGo(reservation, this.#waiting.size === 0))
      return new Promise((resolve) => this.#waiting.set(reservation, resolve))
    this.#granted.push(reservation)
    return undefined
  }

  /** Without `call`, it releases all of the run's reservations. */
  release(run: object, call?: number): void {
    const isReleased = (held: Reservation): boolean => held.run === run && (call === undefined || held.call === call)
    this.#granted = this.#granted.filter((held) => !isReleased(held))
    let isNext = true
    for (const [reservation, resolve] of this.#waiting) {
      if (isReleased(reservation) || this.#mayGo(reservation, isNext)) {
        if (!isReleased(reservation)) this.#granted.push(reservation)
        this.#waiting.delete(reservation)
        resolve()
      } else isNext = false
    }
  }

  /** The run with the oldest reservation never waits, since it may need this response before it can release its others. */
  #mayGo({ run, bytes }: Reservation, isNext: boolean): boolean {
    if ((this.#granted[0]?.run ?? run) === run) return true
    return isNext && this.#granted.reduce((sum, held) => sum + held.bytes, bytes) <= this.#getMaxBytes()
  }
}
