import { ProtocolError } from '@modelcontextprotocol/client'
import { formatCount } from '../../common/values.ts'
import type { Session } from './session.ts'
import { type ServerDescription, toolSchema } from './tools.ts'

const NEVER_ABORTED = new AbortController().signal

/** Lists a connected server's tools, with what it said of itself in the handshake. */
export async function describeServer(session: Session, user: string): Promise<ServerDescription> {
  const { client } = session
  const { tools: declaresTools, resources } = client.getServerCapabilities() ?? {}
  // Some servers have tools without declaring them, so every server is asked.
  const { result: listed } = await session
    .list('tools/list', 'tools', { user, signal: NEVER_ABORTED })
    .catch((error) => {
      if (declaresTools || !(error instanceof ProtocolError)) throw error
      return { result: [] }
    })
  const tools = listed.flatMap((tool) => toolSchema.safeParse(tool).data ?? [])
  const nameless = listed.length - tools.length
  const { title, name, version } = client.getServerVersion() ?? {}
  return {
    title: title || name || undefined,
    version,
    instructions: client.getInstructions(),
    hasResources: resources !== undefined,
    tools,
    warnings: nameless > 0 ? [`${formatCount(nameless, 'tool')} without a name cannot be called.`] : [],
  }
}
