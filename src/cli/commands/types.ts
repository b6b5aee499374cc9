import type { Flags } from '../flags.ts'
import { withGateway } from '../session.ts'
import { linesOf, safe } from '../terminal/text.ts'

export function types(_: string[], flags: Flags): Promise<number> {
  return withGateway(flags, async (gateway) => {
    for (const piece of await gateway.declarations()) {
      // Each piece is awaited, because the whole output can be far larger than a pipe holds.
      const failure = await new Promise((done) => process.stdout.write(linesOf(piece).map(safe).join('\n'), done))
      if (failure) break
    }
    return 0
  })
}
