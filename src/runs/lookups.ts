import { setImmediate as nextTick } from 'node:timers/promises'
import { z } from 'zod'
import type { HostCall } from '../../sandbox/protocol.ts'
import { KeyholeError } from '../common/errors.ts'
import { clip } from '../common/values.ts'
import { auditedSearch, describeMissingApis } from './audited-search.ts'
import { type RunContext, type Settled, settleWith, type Task } from './context.ts'
import { parseArguments } from './host-calls.ts'
import { explainKeptLimits } from './journal/kept-limits.ts'

/** A call that the gateway answers itself, without an API. */
type Lookup = Extract<HostCall, { kind: 'search' | 'describe' | 'operations' | 'result' | 'recipe' }>

const searchOptions = z.strictObject({
  also: z
    .union([z.array(z.string()), z.string().transform((wording) => [wording])], 'expected a list of strings')
    .optional(),
  api: z.string().optional(),
  method: z.string().optional(),
  limit: z.number().optional(),
  detail: z.enum(['auto', 'brief', 'full']).optional(),
})

async function lookUp(call: Lookup, { id, services, caller, runStore, journal }: RunContext): Promise<Settled> {
  const coversAllApis = call.kind === 'describe' || (call.kind === 'operations' && !call.api)
  const missing = coversAllApis ? await services.snapshot().loading.prepareSearch(caller.user) : []
  const { search, policy, recipes, config } = services.snapshot()
  const access = policy.accessFor(caller)
  switch (call.kind) {
    case 'search': {
      const input = { query: call.query, ...parseArguments(searchOptions, call.options) }
      const answer = await auditedSearch(services.snapshot, input, { caller, audit: services.audit, run: id })
      if (answer.error) throw new KeyholeError(answer.error.code, answer.error.message, answer.error.hint)
      return settleWith(answer)
    }
    case 'describe':
      return settleWith(search.describe(call.op, access, caller.user))
    case 'operations': {
      const notice = describeMissingApis(missing)
      if (notice) journal.warn(`catalog.operations() is incomplete. ${notice}`, 'missing')
      return settleWith(search.operations(call.api, access))
    }
    case 'result': {
      const json = await runStore.readResult(call.id)
      if (json !== undefined) return { outcome: { kind: 'value', json } }
      const hint = `Pass truncated.id from an earlier answer. ${explainKeptLimits(config.limits)} If it is gone, fetch the data again.`
      throw new KeyholeError('invalid_request', `No result is kept as "${clip(call.id, 60)}"`, hint)
    }
    case 'recipe': {
      const recipe = recipes.get(call.name)
      if (!recipe) throw new KeyholeError('unknown_operation', `The recipe ${call.name} is gone`, 'Search again.')
      recipe.checkInput(call.input)
      return settleWith(recipe.code)
    }
  }
}

export function createLookupTask(call: Lookup, context: RunContext): Task {
  return {
    hasSideEffect: false,
    async perform() {
      // Yield, so that one script's lookups do not block other callers.
      await nextTick()
      return lookUp(call, context)
    },
  }
}
