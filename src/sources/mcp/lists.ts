import { KeyholeError } from '../../common/errors.ts'
import type { Limits } from '../../config/schema.ts'
import { TOO_LARGE } from '../../net/errors.ts'

const MAX_PAGES = 1000

type Page = Record<string, unknown> & { nextCursor?: string | null | undefined }

/** Returns the items under `key` of all pages. It throws if they cannot all be had. */
export async function readAllPages(
  key: string,
  { responseMb }: Limits,
  readPage: (cursor: string | undefined) => Promise<Page>,
): Promise<unknown[]> {
  const pages: unknown[][] = []
  const cursors = new Set<string>()
  let size = 0
  for (let cursor: string | undefined; ; ) {
    const { [key]: items, nextCursor } = await readPage(cursor)
    if (!Array.isArray(items)) throw new KeyholeError('api_error', `The server's list has no ${key}.`)
    pages.push(items)
    if (!nextCursor) return pages.flat()
    size += JSON.stringify(items).length
    if (size > responseMb * 2 ** 20) throw TOO_LARGE
    if (cursors.has(nextCursor) || pages.length >= MAX_PAGES) {
      throw new KeyholeError(
        'api_error',
        `The server's list of ${key} does not end: it was given up after ${pages.length} pages.`,
      )
    }
    cursors.add(nextCursor)
    cursor = nextCursor
  }
}
