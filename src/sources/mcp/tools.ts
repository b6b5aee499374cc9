import { z } from 'zod'
import { isRecord } from '../../common/values.ts'

const text = z.string().optional().catch(undefined)
const flag = z.boolean().optional().catch(undefined)
const jsonSchema = z.custom<Record<string, unknown>>(isRecord)

/** Lenient, because one badly described tool must not make a server's others unusable. */
export const toolSchema = z.object({
  name: z.string().min(1),
  title: text,
  description: text,
  inputSchema: jsonSchema.catch({}),
  outputSchema: jsonSchema.optional().catch(undefined),
  annotations: z.object({ title: text, readOnlyHint: flag, destructiveHint: flag }).optional().catch(undefined),
})

export type Tool = z.output<typeof toolSchema>

/** What a server says about itself. This is what the cache holds. */
export interface ServerDescription {
  title: string | undefined
  version: string | undefined
  instructions: string | undefined
  hasResources: boolean
  tools: Tool[]
  warnings: string[]
}

export const isReadOnly = ({ annotations }: Tool): boolean => annotations?.readOnlyHint === true

/** Joins lists, which may differ from user to user. Of two tools with one name, one that may write is kept. */
export function mergeTools(lists: Tool[][]): Tool[] {
  const byName = new Map<string, Tool>()
  for (const tool of lists.flat()) {
    const known = byName.get(tool.name)
    if (!known || (isReadOnly(known) && !isReadOnly(tool))) byName.set(tool.name, tool)
  }
  return [...byName.values()]
}
