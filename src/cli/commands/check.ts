import { ConfigError } from '../../common/errors.ts'
import { formatCount } from '../../common/values.ts'
import type { ApiReport, CallReport, CheckReport, Finding } from '../../gateway/types.ts'
import type { Flags } from '../flags.ts'
import { prepareSearch } from '../prepare-search.ts'
import { formatField, type Line, print, printJson, styled } from '../terminal/output.ts'
import { showProgress } from '../terminal/progress.ts'
import { withGateway } from '../with-gateway.ts'

const LABEL_WIDTH = 16

const field = (label: string, text: string): Line[] => (text ? formatField(label, text, LABEL_WIDTH) : [])

const formatWarnings = (warnings: string[]): Line[] =>
  warnings.flatMap((warning) => formatField('warning', warning, LABEL_WIDTH, 'yellow'))

const VERDICTS = { ok: 'OK', failed: 'FAILED', unknown: 'Not known', unused: 'Not used' }

const formatFinding = (label: string, { status, text }: Finding): Line[] =>
  formatField(`  ${label}`, `${VERDICTS[status]}. ${text}`, LABEL_WIDTH, status === 'failed' ? 'red' : 'dim')

function formatCall({ op, status, address, tls, credentials }: CallReport): Line[] {
  return [
    ...field('test call', op ? `${op}: ${status ?? 'no response'}` : 'none was made'),
    ...formatFinding('address', address),
    ...formatFinding('TLS', tls),
    ...formatFinding('credentials', credentials),
  ]
}

function formatProposals(reads: string[]): Line[] {
  const advice = 'These tools count as writes, but their names say that they only read. If that is so, add to `rules`:'
  const rules = reads.map((match) => `- { match: ${JSON.stringify(match)}, action: read }`)
  return reads.length > 0 ? field('proposed rules', [advice, ...rules].join('\n')) : []
}

const listFailedCalls = (apis: ApiReport[]): string[] =>
  apis.filter(({ call }) => call?.ok === false).map(({ name }) => name)

function formatApi(api: ApiReport): Line[] {
  const {
    name,
    title,
    kind,
    proposedReads = [],
    foundAt,
    operations,
    baseUrl,
    credentials,
    writingGets,
    warnings,
    call,
  } = api
  return [
    [styled('bold', name), `  ${title}`],
    ...field('spec found at', foundAt ?? ''),
    ...field('operations', String(operations)),
    ...(kind ? field('address', baseUrl ?? '') : field('base URL', baseUrl ?? 'none')),
    ...field('credentials', credentials),
    ...field('GETs that write', writingGets.join('\n')),
    ...formatProposals(proposedReads),
    ...formatWarnings(warnings),
    ...(call ? formatCall(call) : []),
    '',
  ]
}

function formatReport({ apis, recipes, guides, warnings }: CheckReport, isPartial: boolean): Line[] {
  const shared = [
    ...field('recipes', recipes.join(', ')),
    ...field('guides', guides.join(', ')),
    ...formatWarnings(warnings),
  ]
  const total = apis.reduce((sum, api) => sum + api.warnings.length, warnings.length)
  const verdict = `${formatCount(apis.length, 'API')} loaded, with ${total > 0 ? formatCount(total, 'warning') : 'no warnings'}.`
  const failed = listFailedCalls(apis)
  return [
    ...apis.flatMap(formatApi),
    ...(shared.length > 0 ? [styled('bold', 'Gateway'), ...shared, ''] : []),
    styled(total > 0 || isPartial ? 'yellow' : 'green', isPartial ? `${verdict} Not every API loaded.` : verdict),
    ...(failed.length > 0 ? [styled('red', `No call succeeded for ${failed.join(', ')}.`)] : []),
  ]
}

export async function check(_: string[], flags: Flags & { json?: boolean; call?: boolean }): Promise<number> {
  const { report, failure } = await withGateway(flags, async (gateway) => {
    await prepareSearch(gateway)
    showProgress('Checking')
    let failure: ConfigError | undefined
    try {
      await gateway.loadAll()
    } catch (error) {
      // A program that reads the JSON could take a report without the failed APIs for a whole one.
      if (flags.json || !(error instanceof ConfigError)) throw error
      failure = error
    }
    return { report: await gateway.checkLoaded({ call: flags.call }), failure }
  })
  if (flags.json) printJson(report)
  else if (!failure || report.apis.length > 0) print(formatReport(report, failure !== undefined))
  if (failure) throw failure
  return listFailedCalls(report.apis).length > 0 ? 1 : 0
}
