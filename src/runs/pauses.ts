import type { Audit } from '../audit/events.ts'
import { KeyholeError } from '../common/errors.ts'
import { type FormField, readFormAnswers } from '../common/forms.ts'
import { isRecord } from '../common/values.ts'
import { parseJson } from '../net/auth/json.ts'
import type { Verdict } from '../policy/consent.ts'
import { type RunStore, toRunId } from './journal/run-store.ts'
import { listRequests } from './review/plan.ts'
import type { Decision, Pause } from './types.ts'

/** Lets a person see and decide their paused runs. Another user's run is treated as if it did not exist. */
export interface Pauses {
  list(user: string): Promise<Pause[]>
  /** Returns the pause with exactly this handle, if it is still undecided. */
  get(user: string, run: string): Promise<Pause | undefined>
  /** Only the first decision counts; a later one returns false. `via` names the channel, for the audit log. */
  decide(user: string, run: string, decision: Decision, via: string): Promise<boolean>
  /** Answers a script's `ask`, or a server's question; `undefined` declines it, or declines a sign-in. */
  answer(user: string, run: string, text: string | undefined): Promise<boolean>
}

/** Takes a JSON object, or the plain value of a form's only field. Returns the JSON that the server is to get. */
function checkAnswers(fields: FormField[], text: string): string {
  const json = parseJson(text)
  const [only, ...others] = fields
  if (!isRecord(json) && others.length > 0) {
    const message = `The answer must be a JSON object with the fields ${fields.map(({ name }) => name).join(', ')}`
    throw new KeyholeError('invalid_request', message)
  }
  return JSON.stringify(readFormAnswers(fields, isRecord(json) ? json : { [only?.name ?? '']: text }))
}

export function createPauses(getRunStore: (user: string) => RunStore, audit: Audit): Pauses {
  async function readUndecided(runStore: RunStore, id: string): Promise<Pause | undefined> {
    const pause = (await runStore.read('paused', id))?.pause
    if (!pause || (await runStore.readVerdict(pause.run))) return undefined
    return pause.kind === 'approval' && (await runStore.isFromEarlierEpoch(pause))
      ? { ...pause, mayRepeat: true, willAskAgain: true }
      : pause
  }

  async function get(user: string, run: string): Promise<Pause | undefined> {
    const pause = await readUndecided(getRunStore(user), toRunId(run))
    return pause?.run === run ? pause : undefined
  }

  async function recordVerdict(user: string, pause: Pause, verdict: Verdict, via: string): Promise<boolean> {
    if (!(await getRunStore(user).createVerdict(pause.run, verdict))) return false
    const covered =
      pause.kind !== 'approval' ? [] : verdict.decision === 'approve_plan' ? listRequests(pause) : pause.pending
    const requests = covered.map(({ method, url }) => `${method} ${url}`)
    const decision = verdict.text === undefined ? verdict.decision : 'answer'
    audit({ event: 'decision', user, run: toRunId(pause.run), decision, via, requests })
    return true
  }

  return {
    get,
    async list(user) {
      const runStore = getRunStore(user)
      const pauses = await Promise.all((await runStore.listPaused()).map((id) => readUndecided(runStore, id)))
      return pauses.filter((pause) => pause !== undefined).sort((a, b) => a.since - b.since)
    },
    async decide(user, run, decision, via) {
      const pause = await get(user, run)
      if (!pause || (pause.kind !== 'approval' && decision !== 'decline')) return false
      return recordVerdict(user, pause, { decision }, via)
    },
    async answer(user, run, text) {
      const pause = await get(user, run)
      if (!pause || pause.kind === 'approval') return false
      if (text === undefined) return recordVerdict(user, pause, { decision: 'decline' }, pause.kind)
      if (pause.kind !== 'question') return false
      if (pause.fields) {
        return recordVerdict(user, pause, { decision: 'approve', text: checkAnswers(pause.fields, text) }, pause.kind)
      }
      if (pause.choices && !pause.choices.includes(text)) {
        throw new KeyholeError('invalid_request', `The answer must be one of: ${pause.choices.join(', ')}`)
      }
      return recordVerdict(user, pause, { decision: 'approve', text }, pause.kind)
    },
  }
}
