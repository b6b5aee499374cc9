import type { Operation, Route } from '../catalog/model.ts'
import { estimateTokens } from '../common/tokens.ts'
import { clip } from '../common/values.ts'
import { recipeAccess } from '../knowledge/recipe-name.ts'
import type { Guide, GuideSection, Recipe } from '../knowledge/types.ts'
import { clipWords, gist, plainText, sentencesOf } from './signature/prose.ts'
import { type PrintOptions, printInput, printSignature } from './signature/signature.ts'
import type { Access, DescribedApi, Hit } from './types.ts'

/** A hit before it is known how much room it gets. */
export interface Entry {
  /** The least that is said of it. */
  line: Hit
  /** It is the best hit for a step of the query. */
  leads?: boolean
  /** What it says beyond its line, given room. */
  details(options: PrintOptions): Hit
}

const LONGEST_SUMMARY = 100

export const opOf = ({ method, path }: Route): string => `${method} ${path}`

function summaryOf({ summary, description, operationId = '' }: Operation): string {
  const text = summary ? plainText(summary) : (sentencesOf(description?.slice(0, 600))[0] ?? operationId)
  return clipWords(
    text.replace(
      /^(?:(?:Use this|This) (?:endpoint|method|operation|API)(?: (?:allows you|is used))?(?: to)?|You can) (\w)/,
      (_, first: string) => first.toUpperCase(),
    ),
    LONGEST_SUMMARY,
  ).replace(/\.$/, '')
}

export function operationEntry(
  api: DescribedApi,
  route: Route,
  access: Access,
  needs: Record<string, Route> = {},
): Entry {
  const operation = api.catalog.operation(route.index)
  const summary = summaryOf(operation)
  const suppliers = Object.entries(needs).map(([name, supplier]) => [name, opOf(supplier)])
  return {
    line: {
      api: api.name,
      op: opOf(route),
      ...(summary && { summary }),
      ...(api.paginates(operation) && { paginated: true }),
      ...(suppliers.length > 0 && { needs: Object.fromEntries(suppliers) }),
      ...(operation.deprecated && { deprecated: true }),
      ...(access(api.name, route) === 'confirm' && { approval: true }),
    },
    details(options) {
      const description = options.full ? gist(operation.description, Math.min(options.tokens * 0.8, 1500)) : ''
      if (!description || description.replace(/\.$/, '') === summary) return printSignature(api, operation, options)
      const cost = estimateTokens(description)
      const rest = { ...options, tokens: options.tokens - cost, atMost: options.atMost - cost }
      return { description, ...printSignature(api, operation, rest) }
    },
  }
}

export function recipeEntry({ name, description, input }: Recipe): Entry {
  const summary = clipWords(plainText(description), LONGEST_SUMMARY * 2)
  return {
    line: { recipe: name, ...(summary && { summary }) },
    details: (options) => ({
      ...(summary.endsWith('…') && { description: gist(description, options.tokens) }),
      call: `await ${recipeAccess(name)}(args)`,
      args: printInput(input, options),
    }),
  }
}

export function guideEntry(guide: Guide, { heading, text }: GuideSection): Entry {
  const summary = clip(heading || guide.title, LONGEST_SUMMARY)
  return {
    line: { guide: guide.name, ...(summary && { summary }) },
    details({ tokens, atMost }) {
      // Half a rule misleads, so a section may take more than its share.
      const room = Math.min(atMost, Math.max(tokens * 1.5, 300))
      const cost = (part: string): number => estimateTokens(JSON.stringify(part))
      let part = text.slice(0, room * 8)
      if (part === text && cost(text) <= room) return text ? { text } : {}
      const rest = `\n(Cut. Search with detail: 'full', or read keyhole://guide/${guide.name}.)`
      while (part.length > 20 && cost(part + rest) > room) part = clipWords(part, Math.floor(part.length * 0.9))
      return { text: part + rest }
    },
  }
}
