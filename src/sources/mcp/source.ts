import { NO_USER } from '../../common/caller.ts'
import { NotSentError } from '../../common/errors.ts'
import { getMcpUrl } from '../../config/kinds.ts'
import { warnOfPlaceholder } from '../../config/placeholders.ts'
import type { ApiConfig } from '../../config/schema.ts'
import type { Mask } from '../../net/auth/masking.ts'
import { describeCredentials } from '../../net/auth/report.ts'
import { TOO_SLOW } from '../../net/errors.ts'
import type { SendOptions, Source, SourceResponse } from '../types.ts'
import { explainCallFailure, isSessionGone } from './errors.ts'
import type { ObservedShapes } from './observed-shapes.ts'
import { type McpAction, type McpRequest, type Preparer, prepareRequest } from './prepare.ts'
import { readErrorAnswer, readList, readResourceResult, readToolResult } from './results.ts'
import type { McpServer } from './server.ts'
import type { Answered, Session } from './session.ts'
import { createSignatures } from './signatures.ts'
import { parseOutgoing } from './wire.ts'

interface McpSourceOptions extends Preparer {
  config: ApiConfig
  server: McpServer
  shapes: ObservedShapes
}

async function perform(
  session: Session,
  action: McpAction,
  options: SendOptions,
  getMask: () => Mask,
): Promise<Answered<SourceResponse>> {
  // The mask is made afterwards, because a token may be renewed on the way.
  const read = <Result>(
    answer: Answered<Result>,
    convert: (result: Result, mask: Mask) => SourceResponse,
  ): Answered<SourceResponse> => ({
    ...answer,
    result: convert(answer.result, getMask()),
  })
  if (action.kind === 'list') return read(await session.list(action.method, action.key, options), readList)
  if (action.kind === 'read') return read(await session.readResource(action.uri, options), readResourceResult)
  return read(await session.callTool(action.tool, parseOutgoing(action.json), options), readToolResult)
}

/** Serves one version of a server's tool list. The connections belong to `server`, which outlasts it. */
export function createMcpSource(sourceOptions: McpSourceOptions): Source<McpRequest> {
  const { name, catalog, config, server, shapes } = sourceOptions
  const { connector, limits } = server
  const url = getMcpUrl(config)
  const placeholder = warnOfPlaceholder(config)

  async function exchange(
    session: Session,
    request: McpRequest,
    options: SendOptions,
  ): Promise<Answered<SourceResponse>> {
    const { user, write } = options
    const attempt = server.breaker.begin(user, String(request.op))
    try {
      const answered = await perform(session, request.action, options, () => connector.mask(user))
      server.breaker.recordAnswer()
      return answered
    } catch (error) {
      if (error === TOO_SLOW) attempt.recordTimeout()
      if (session.hasSessionId && isSessionGone(error)) {
        server.drop(session)
        const message = `The server ${name} had ended its session, so ${request.op} did not run.`
        throw new NotSentError('network_error', message, 'Call it again, which starts a new session.')
      }
      const result = readErrorAnswer(error, connector.mask(user))
      if (!result)
        throw explainCallFailure(error, String(request.op), write, { connector, link: session.link, user, limits })
      server.breaker.recordAnswer()
      return { result, hasUnaskedQuestion: false }
    }
  }

  async function send(request: McpRequest, options: SendOptions): Promise<SourceResponse> {
    const { op, action, warning } = request
    const { session, isReplacement } = server.takeSession(options.user)
    const { result, hasUnaskedQuestion } = await exchange(session, request, options)
    if (action.kind === 'tool' && !result.failed) shapes.add(options.user, action.tool.name, result)
    const doubts = {
      setup: placeholder,
      arguments: warning,
      restart:
        isReplacement && `The server ${name} was started or connected again, so it may have forgotten earlier calls.`,
      question:
        hasUnaskedQuestion &&
        `During ${op} the server had a question that could not be put to the user, and was told that they had cancelled.`,
    }
    const warnings = Object.entries(doubts).flatMap(([topic, text]) => (text ? { topic, text } : []))
    return { ...result, warnings, session: session.mayHoldState ? session.id : undefined }
  }

  return {
    catalog,
    baseUrl: url && connector.mask(NO_USER).text(new URL(url).origin + new URL(url).pathname),
    credentials: describeCredentials(config, []),
    warnings: placeholder ? [placeholder] : [],
    signatures: createSignatures(name, (user, tool) => shapes.get(user, tool)),
    prepare: (call) => prepareRequest(sourceOptions, call),
    show: (request) => ({ url: request.url, headers: {} }),
    async authorize(user, verify) {
      await server.connect(user, verify).catch((error: NotSentError) => {
        if (error.code !== 'unavailable') throw error
        throw new NotSentError(
          error.code,
          `The MCP server ${name}: ${error.message}`,
          error.hint ?? 'Nothing was sent. Tell the user.',
        )
      })
    },
    send,
  }
}
