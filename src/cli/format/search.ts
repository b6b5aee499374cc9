import { formatCount } from '../../common/values.ts'
import type { ApiOverview, Hit, SearchAnswer } from '../../search/types.ts'
import { formatField, type Line, styled, textWidth } from '../terminal/output.ts'
import { wrap } from '../terminal/text.ts'

const LABEL_WIDTH = 9

const indent = (text: string | undefined): Line[] =>
  text ? wrap(text, textWidth() - 2).map((line) => `  ${line}`) : []

const field = (label: string, text: string | undefined): Line[] => (text ? formatField(label, text, LABEL_WIDTH) : [])

function formatHit(hit: Hit): Line[] {
  const kind = hit.recipe ? 'recipe' : hit.guide ? 'guide' : hit.op ? undefined : 'type'
  const tags = [hit.api, kind, hit.paginated && 'paginated', hit.deprecated && 'deprecated'].filter(Boolean)
  const needs = Object.entries(hit.needs ?? {}).map(([parameter, op]) => `${parameter} from ${op}`)
  return [
    [
      styled('bold', hit.op ?? hit.recipe ?? hit.guide ?? hit.type ?? ''),
      styled('dim', `  (${tags.join(', ')})`),
      styled('yellow', hit.approval ? '  needs approval' : ''),
    ],
    ...[hit.summary, hit.description, hit.text].flatMap(indent),
    ...field('call', hit.op && hit.call),
    ...field('document', hit.document),
    ...field('args', hit.args),
    ...field(hit.type ? 'is' : 'returns', hit.returns),
    ...field('needs', needs.join('; ')),
  ]
}

function formatOverview({ name, title, description, operations, groups }: ApiOverview): Line[] {
  const counts = Object.entries(groups).map(([group, count]) => `${group} (${count})`)
  return [
    [styled('bold', name), `  ${title}, ${formatCount(operations, 'operation')}`],
    ...indent(description),
    ...field('groups', counts.join(', ')),
  ]
}

export function searchLines({ hits, more = [], apis = [], types = {}, weak, hint }: SearchAnswer): Line[] {
  const blocks: Line[][] = [
    weak ? [styled('yellow', hits.length > 0 ? 'Nothing matches well. The nearest:' : 'Nothing matches.')] : [],
    ...apis.map(formatOverview),
    ...hits.map(formatHit),
    more.length > 0 ? [styled('bold', 'More that may fit'), ...more.flatMap(indent)] : [],
    ...Object.entries(types).map(([name, type]) => [
      [styled('bold', name), styled('dim', '  (type)')],
      ...indent(type),
    ]),
    hint ? wrap(hint, textWidth()).map((line) => styled('dim', line)) : [],
  ]
  return blocks.filter((block) => block.length > 0).flatMap((block, index) => (index > 0 ? ['', ...block] : block))
}
