import type { ElicitRequestFormParams, ElicitRequestParams } from '@modelcontextprotocol/server'
import type { FormField } from '../../common/forms.ts'
import { type Approval, describePending, hasPlan, listDecisions } from '../../runs/review/plan.ts'
import type { Pause } from '../../runs/types.ts'
import type { CallContext } from '../call-context.ts'
import { buildApprovalText, toOneLine } from './approval-text.ts'
import { wasDeclinedUnseen } from './unseen-declines.ts'

type Fields = ElicitRequestFormParams['requestedSchema']['properties']

function form(message: string, properties: Fields, required = Object.keys(properties)): ElicitRequestFormParams {
  return { mode: 'form', message, requestedSchema: { type: 'object', properties, required } }
}

function toProperty({ type, title, description, choices, constraints, default: fallback }: FormField): Fields[string] {
  const titled = choices?.some(({ title }) => title)
    ? choices.map(({ value, title }) => ({ const: value, title: title ?? value }))
    : undefined
  const values = choices?.map(({ value }) => value)
  const shape =
    type === 'list'
      ? { type: 'array', items: titled ? { anyOf: titled } : { type: 'string', enum: values ?? [] } }
      : { type, ...(titled ? { oneOf: titled } : values && { enum: values }) }
  // The SDK's type is a union that pairs each type with its own kind of default.
  return { ...shape, ...constraints, title, description, default: fallback } as Fields[string]
}

function createDecisionFields(approval: Approval): Fields {
  const approve = hasPlan(approval)
    ? `approve_plan sends all these requests, and approve only ${describePending(approval)}.`
    : 'approve sends these requests.'
  const description = `${approve} approve_similar also lets this run call the same operations again without asking. decline sends nothing.`
  return { decision: { type: 'string', title: 'Decision', description, enum: listDecisions(approval) } }
}

/** Builds the elicitation for `pause`, or returns undefined if the client cannot be asked in that way. */
export async function buildElicitation(call: CallContext, pause: Pause): Promise<ElicitRequestParams | undefined> {
  const { canElicit, urlFor, options } = call
  const pageUrl = (): Promise<string> => urlFor(pause, options.caller)
  if (pause.kind === 'sign-in') {
    if (!canElicit.url) return undefined
    const message = `Sign in to ${toOneLine(pause.api)}, so that the script can call it with your account.`
    return { mode: 'url', message, url: await pageUrl(), elicitationId: pause.run }
  }
  if (!canElicit.form || (await wasDeclinedUnseen(call, pause))) return undefined
  if (pause.kind === 'approval') return form(await buildApprovalText(pause, pageUrl), createDecisionFields(pause))
  // The prefix keeps a script or a server from passing its question off as Keyhole's own.
  const asker = pause.api ? `The server ${toOneLine(pause.api)}` : 'The script'
  const message = `${asker} asks: ${pause.message.split(/\r?\n/).map(toOneLine).join('\n  ')}`
  if (pause.fields) {
    const required = pause.fields.filter(({ isRequired }) => isRequired).map(({ name }) => name)
    return form(message, Object.fromEntries(pause.fields.map((field) => [field.name, toProperty(field)])), required)
  }
  const { choices } = pause
  return form(message, { answer: { type: 'string', title: 'Answer', ...(choices?.length && { enum: choices }) } })
}
