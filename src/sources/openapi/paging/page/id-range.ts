/** Shorter ids come first, which puts numbers in their order. */
const isBefore = (a: string, b: string): boolean => (a.length === b.length ? a < b : a.length < b.length)

/**
 * The least and the greatest of some ids. An id outside the range is certainly new. Most lists are sorted by id or by
 * age, so this spares them a table of all their ids.
 */
export class IdRange {
  #least: string | undefined
  #greatest = ''

  includes(id: string): boolean {
    return this.#least !== undefined && !isBefore(this.#greatest, id) && !isBefore(id, this.#least)
  }

  /** Returns whether the id was outside the range. */
  extend(id: string): boolean {
    if (this.#least === undefined) this.#least = this.#greatest = id
    else if (isBefore(this.#greatest, id)) this.#greatest = id
    else if (isBefore(id, this.#least)) this.#least = id
    else return false
    return true
  }
}
