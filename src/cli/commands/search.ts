import { errorMessage } from '../../common/errors.ts'
import type { SearchInput } from '../../search/types.ts'
import type { Flags } from '../flags.ts'
import { formatFailure } from '../format/run.ts'
import { searchLines } from '../format/search.ts'
import { prepareSearch } from '../prepare-search.ts'
import { print, printJson, printStderr, warn } from '../terminal/output.ts'
import { withGateway } from '../with-gateway.ts'

export async function search(words: string[], flags: Flags & SearchInput & { json?: boolean }): Promise<number> {
  const { also, api, method, limit, detail } = flags
  const query = words.join(' ') || undefined
  const answer = await withGateway(flags, async (gateway) => {
    // Like a server, this still answers where the model cannot be had.
    if (query || also)
      await prepareSearch(gateway).catch((error) =>
        warn(`These hits are ranked by words alone. ${errorMessage(error)}`),
      )
    return gateway.search({ query, also, api, method, limit, detail })
  })
  if (flags.json) printJson(answer)
  else if (answer.error) printStderr(formatFailure(answer.error))
  else print(searchLines(answer))
  if (!answer.error) return 0
  return answer.error.code === 'invalid_request' ? 2 : 1
}
