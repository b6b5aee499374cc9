import {
  type CallToolResult,
  type InputRequiredResult,
  isInputRequiredResult,
  ProtocolError,
  ProtocolErrorCode,
} from '@modelcontextprotocol/server'
import { errorMessage, type Failure, KeyholeError } from '../../common/errors.ts'
import { clip } from '../../common/values.ts'
import { readArguments } from '../../gateway/arguments.ts'
import { EXECUTE, SEARCH } from '../../gateway/tool-arguments.ts'
import type { OpenGateway } from '../../gateway/types.ts'
import type { Recipe } from '../../knowledge/types.ts'
import type { ExecuteAnswer, ExecuteInput } from '../../runs/types.ts'
import type { SearchAnswer } from '../../search/types.ts'
import { viewMeta } from '../app.ts'
import type { CallContext } from '../call-context.ts'
import { runWithElicitation } from '../elicitation/run.ts'
import { resumeOrStart } from '../repeated-calls.ts'
import { asPending, type PendingGateway } from '../shared-state.ts'
import { createLinks } from './links.ts'
import { listTools, offeredRecipes } from './list.ts'
import { recipeScript } from './recipe.ts'
import { traceToolCall } from './spans.ts'

type Result = CallToolResult | InputRequiredResult

function toResult({ config }: OpenGateway, answer: SearchAnswer | ExecuteAnswer): CallToolResult {
  return {
    content: [{ type: 'text', text: JSON.stringify(answer) }],
    ...(config.structuredOutput && { structuredContent: answer }),
    ...(answer.error && { isError: true }),
  }
}

function toFailure({ log }: OpenGateway, tool: string, error: unknown): Failure {
  if (error instanceof KeyholeError) return error.toFailure()
  log('error', 'A tool call failed', { tool, error: errorMessage(error) })
  return {
    code: 'unavailable',
    message: `Keyhole could not serve this call: ${clip(errorMessage(error), 1000)}`,
    hint: 'The fault is not in your call. Tell the user; `keyhole check` shows what is wrong with a spec or the configuration.',
  }
}

async function execute(call: CallContext, input: ExecuteInput): Promise<Result> {
  const { gateway, options } = call
  await gateway.ready
  // One deadline covers every form and resume that this call takes.
  const deadline = Date.now() + gateway.config.limits.waitSeconds * 1000
  const outcome = await resumeOrStart({ ...call, options: { ...options, deadline } }, input, runWithElicitation)
  if (isInputRequiredResult(outcome)) return outcome
  const { answer, view } = outcome
  const result = toResult(gateway, answer)
  result.content.push(...createLinks(outcome, call.revision))
  return view ? { ...result, _meta: viewMeta(view) } : result
}

async function findRecipe(gateway: PendingGateway, name: string): Promise<Recipe> {
  const recipe = (await offeredRecipes(gateway)).find((offered) => offered.name === name)
  if (recipe) return recipe
  const names = (await listTools(gateway)).map((tool) => tool.name)
  const message = `There is no tool ${JSON.stringify(clip(name, 60))}. The tools are ${names.join(', ')}.`
  throw new ProtocolError(ProtocolErrorCode.InvalidParams, message)
}

/** Any failure is reported in the tool's usual JSON answer, not as a protocol error. */
async function serveTool(
  call: CallContext,
  name: string,
  args: Record<string, unknown>,
  recipe?: Recipe,
): Promise<Result> {
  const { gateway, options } = call
  try {
    if (name === SEARCH.tool) return toResult(gateway, await gateway.search(readArguments(SEARCH, args), options))
    const input = recipe ? { code: recipeScript(recipe, args) } : readArguments(EXECUTE, args)
    return await execute(call, input)
  } catch (thrown) {
    // Nobody reads the answer to a cancelled call.
    if (options.signal.aborted) throw thrown
    const error = toFailure(gateway, name, thrown)
    return toResult(gateway, name === SEARCH.tool ? { hits: [], error } : { status: 'error', error })
  }
}

export async function callTool(call: CallContext, name: string, args: Record<string, unknown>): Promise<Result> {
  const recipe =
    name === SEARCH.tool || name === EXECUTE.tool ? undefined : await findRecipe(asPending(call.gateway), name)
  return traceToolCall(call, name, (traced) => serveTool(traced, name, args, recipe))
}
