import type { Operation, Route } from '../catalog/model.ts'
import { estimateTokens } from '../common/tokens.ts'
import { clip } from '../common/values.ts'
import { formatRecipeReference } from '../knowledge/recipe-name.ts'
import type { Guide, GuideSection, Recipe } from '../knowledge/types.ts'
import { clipWords, plainText, splitSentences, summarize } from './signature/prose.ts'
import { type PrintOptions, printInput, printSignature } from './signature/signature.ts'
import type { Access, DescribedApi, Hit, Ranked } from './types.ts'

/** A hit whose share of the answer's tokens is not yet known. */
export interface Entry {
  /** The short form of the hit, without details. */
  line: Hit
  /** It is the best hit for one step of the query. */
  isBest?: boolean
  /** Prints the fields that are added to `line` if there is room. */
  details(options: PrintOptions): Hit
}

const MAX_SUMMARY_LENGTH = 100
const MORE = { summaryLength: 48, tokens: 650 }
const PREAMBLE =
  /^(?:(?:Use this|This) (?:endpoint|method|operation|API)(?: (?:allows you|is used))?(?: to)?|You can) (\w)/

export const formatOp = ({ method, path }: Route): string => `${method} ${path}`

function pickSummary({ summary, description, operationId = '' }: Operation): string {
  const text = summary ? plainText(summary) : (splitSentences(description?.slice(0, 600))[0] ?? operationId)
  const direct = text.replace(PREAMBLE, (_, first: string) => first.toUpperCase())
  return clipWords(direct, MAX_SUMMARY_LENGTH).replace(/\.$/, '')
}

export function operationEntry(
  api: DescribedApi,
  route: Route,
  access: Access,
  needs: Record<string, Route> = {},
): Entry {
  const operation = api.catalog.operation(route.index)
  const summary = pickSummary(operation)
  const suppliers = Object.entries(needs).map(([name, supplier]) => [name, formatOp(supplier)])
  return {
    line: {
      api: api.name,
      op: formatOp(route),
      ...(summary && { summary }),
      ...(api.paginates(operation) && { paginated: true }),
      ...(suppliers.length > 0 && { needs: Object.fromEntries(suppliers) }),
      ...(operation.deprecated && { deprecated: true }),
      ...(access(api.name, route) === 'confirm' && { approval: true }),
    },
    details(options) {
      const description = options.full ? summarize(operation.description, Math.min(options.tokens * 0.8, 1500)) : ''
      const isNews = description && description.replace(/\.$/, '') !== summary
      const usage = api.signatures.usage?.(operation)
      const cost = isNews ? estimateTokens(description) : 0
      // The usage is added to the hit's share, because a signature is of little use without it.
      const maxTokens = options.maxTokens - cost - (usage ? estimateTokens(JSON.stringify(usage)) : 0)
      const rest = { ...options, tokens: options.tokens - cost, maxTokens: Math.max(maxTokens, options.tokens - cost) }
      return { ...(isNews && { description }), ...usage, ...printSignature(api, operation, rest) }
    },
  }
}

/** Prints operations as the short lines of `more`, as many as fit its part of the answer. */
export function listMore(hits: Ranked[], namesApi: boolean): string[] {
  let tokens = 0
  return hits.flatMap((hit) => {
    if (hit.kind !== 'operation') return []
    const summary = clipWords(pickSummary(hit.api.catalog.operation(hit.route.index)), MORE.summaryLength)
    const line = `${formatOp(hit.route)} ${namesApi || !summary ? `(${hit.api.name}) ` : ''}${summary}`.trimEnd()
    const cost = estimateTokens(JSON.stringify(line)) + 1
    if (tokens + cost > MORE.tokens) return []
    tokens += cost
    return [line]
  })
}

export function recipeEntry({ name, description, input }: Recipe): Entry {
  const summary = clipWords(plainText(description), MAX_SUMMARY_LENGTH * 2)
  return {
    line: { recipe: name, ...(summary && { summary }) },
    details: (options) => ({
      ...(summary.endsWith('…') && { description: summarize(description, options.tokens) }),
      call: `await ${formatRecipeReference(name)}(args)`,
      args: printInput(input, options),
    }),
  }
}

export function guideEntry(guide: Guide, { heading, text }: GuideSection): Entry {
  const summary = clip(heading || guide.title, MAX_SUMMARY_LENGTH)
  return {
    line: { guide: guide.name, ...(summary && { summary }) },
    details({ tokens, maxTokens }) {
      // Half a rule is misleading, so a guide's section may exceed its share.
      const room = Math.min(maxTokens, Math.max(tokens * 1.5, 300))
      const cost = (part: string): number => estimateTokens(JSON.stringify(part))
      let part = text.slice(0, room * 8)
      if (part === text && cost(text) <= room) return text ? { text } : {}
      const rest = `\n(Cut. Search with detail: 'full', or read keyhole://guide/${guide.name}.)`
      while (part.length > 20 && cost(part + rest) > room) part = clipWords(part, Math.floor(part.length * 0.9))
      return { text: part + rest }
    },
  }
}
