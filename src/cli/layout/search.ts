import { counted } from '../../common/values.ts'
import type { ApiOverview, Hit, SearchAnswer } from '../../search/types.ts'
import { columns, type Line, labelled, styled } from '../terminal/output.ts'
import { wrap } from '../terminal/text.ts'

const LABEL_WIDTH = 9

const indented = (text: string | undefined): Line[] =>
  text ? wrap(text, columns() - 2).map((line) => `  ${line}`) : []

const field = (label: string, text: string | undefined): Line[] => (text ? labelled(label, text, LABEL_WIDTH) : [])

function hitLines(hit: Hit): Line[] {
  const kind = hit.recipe ? 'recipe' : hit.guide ? 'guide' : hit.op ? undefined : 'type'
  const marks = [hit.api, kind, hit.paginated && 'paginated', hit.deprecated && 'deprecated'].filter(Boolean)
  const needs = Object.entries(hit.needs ?? {}).map(([parameter, op]) => `${parameter} from ${op}`)
  return [
    [
      styled('bold', hit.op ?? hit.recipe ?? hit.guide ?? hit.type ?? ''),
      styled('dim', `  (${marks.join(', ')})`),
      styled('yellow', hit.approval ? '  needs approval' : ''),
    ],
    ...[hit.summary, hit.description, hit.text].flatMap(indented),
    ...field('args', hit.args),
    ...field(hit.type ? 'is' : 'returns', hit.returns),
    ...field('needs', needs.join('; ')),
  ]
}

function overviewLines({ name, title, description, operations, groups }: ApiOverview): Line[] {
  const counts = Object.entries(groups).map(([group, count]) => `${group} (${count})`)
  return [
    [styled('bold', name), `  ${title}, ${counted(operations, 'operation')}`],
    ...indented(description),
    ...field('groups', counts.join(', ')),
  ]
}

export function searchLines({ hits, apis = [], types = {}, weak, hint }: SearchAnswer): Line[] {
  const blocks: Line[][] = [
    weak ? [styled('yellow', hits.length > 0 ? 'Nothing matches well. The nearest:' : 'Nothing matches.')] : [],
    ...apis.map(overviewLines),
    ...hits.map(hitLines),
    ...Object.entries(types).map(([name, type]) => [
      [styled('bold', name), styled('dim', '  (type)')],
      ...indented(type),
    ]),
    hint ? wrap(hint, columns()).map((line) => styled('dim', line)) : [],
  ]
  return blocks.filter((block) => block.length > 0).flatMap((block, at) => (at > 0 ? ['', ...block] : block))
}
