import { formatCount } from '../../common/values.ts'
import type { ApiReport, CheckReport } from '../../gateway/types.ts'
import type { Flags } from '../flags.ts'
import { prepareSearch } from '../prepare-search.ts'
import { formatField, type Line, print, printJson, styled } from '../terminal/output.ts'
import { showProgress } from '../terminal/progress.ts'
import { withGateway } from '../with-gateway.ts'

const LABEL_WIDTH = 16

const field = (label: string, text: string): Line[] => (text ? formatField(label, text, LABEL_WIDTH) : [])

const formatWarnings = (warnings: string[]): Line[] =>
  warnings.flatMap((warning) => formatField('warning', warning, LABEL_WIDTH, 'yellow'))

function formatApi({ name, title, operations, baseUrl, credentials, writingGets, warnings }: ApiReport): Line[] {
  return [
    [styled('bold', name), `  ${title}`],
    ...field('operations', String(operations)),
    ...field('base URL', baseUrl ?? 'none'),
    ...field('credentials', credentials),
    ...field('GETs that write', writingGets.join('\n')),
    ...formatWarnings(warnings),
    '',
  ]
}

function formatReport({ apis, recipes, guides, warnings }: CheckReport): Line[] {
  const shared = [
    ...field('recipes', recipes.join(', ')),
    ...field('guides', guides.join(', ')),
    ...formatWarnings(warnings),
  ]
  const total = apis.reduce((sum, api) => sum + api.warnings.length, warnings.length)
  const verdict = `${formatCount(apis.length, 'API')} loaded, with ${total > 0 ? formatCount(total, 'warning') : 'no warnings'}.`
  return [
    ...apis.flatMap(formatApi),
    ...(shared.length > 0 ? [styled('bold', 'Gateway'), ...shared, ''] : []),
    styled(total > 0 ? 'yellow' : 'green', verdict),
  ]
}

export async function check(_: string[], flags: Flags & { json?: boolean }): Promise<number> {
  const report = await withGateway(flags, async (gateway) => {
    await prepareSearch(gateway)
    showProgress('Checking')
    return gateway.check()
  })
  if (flags.json) printJson(report)
  else print(formatReport(report))
  return 0
}
