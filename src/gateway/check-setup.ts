import fs from 'node:fs/promises'
import path from 'node:path'
import { readFreeDiskBytes } from '../common/disk-space.ts'
import { errorCode, errorMessage, KeyholeError } from '../common/errors.ts'
import { defaultAuditFile, getFolder } from '../common/folders.ts'
import { formatBytes } from '../common/values.ts'
import { unreadVariables } from '../config/expand.ts'
import { listVariablesAt } from '../config/origins.ts'
import { warnOfGuessableKey } from '../config/placeholders.ts'
import { keyName } from '../config/problem.ts'
import type { Config } from '../config/schema.ts'
import { findAddon } from '../runs/workers/addon.ts'
import { findWorkerNode } from '../runs/workers/node-binary.ts'
import { OUTAGE_HINT } from '../store/backend.ts'
import type { Store } from '../store/types.ts'

const NEARLY_FULL_BYTES = 256 * 2 ** 20

function* settingWarnings(config: Config): Generator<string> {
  for (const key of unreadVariables(config)) {
    // If the text came from a variable, the file is right, and the warning of placeholders names that variable.
    if (listVariablesAt(config, key).some((name) => process.env[name]?.includes('${'))) continue
    yield `${keyName(key)} holds a \${…} that is not a variable, so it is used as written. Write \${NAME} or \${NAME:-text}.`
  }
  yield* warnOfGuessableKey(config)
  const { publicUrl, auth } = config.http
  if (publicUrl && /\/mcp\/?$/.test(new URL(publicUrl).pathname)) {
    yield 'http.publicUrl ends in /mcp, so clients would be sent to /mcp/mcp. Leave that part out.'
  }
  if (auth?.issuer && !auth.clientId && auth.tokens.length === 0) {
    yield 'http.auth has neither clientId nor tokens, so nobody can sign in to the pages for approvals and accounts. Register Keyhole at the issuer, and set http.auth.clientId.'
  }
}

async function storeWarnings(store: Store): Promise<string[]> {
  try {
    await store.check()
    return await store.listDurabilityWarnings()
  } catch (error) {
    const cause = errorMessage(error).replace(/\.$/, '')
    const hint = error instanceof KeyholeError && error.hint !== OUTAGE_HINT ? error.hint : undefined
    return [`${cause}. Writes, approvals and sign-ins fail until it opens. ${hint ?? 'Check `store` and `secret`.'}`]
  }
}

/** Throws unless `file` can be written or created. It creates nothing. */
async function assertWritable(file: string): Promise<void> {
  try {
    await fs.access(file, fs.constants.W_OK)
  } catch (error) {
    if (errorCode(error) !== 'ENOENT' || path.dirname(file) === file) throw error
    await assertWritable(path.dirname(file))
  }
}

async function auditWarnings(file: string): Promise<string[]> {
  try {
    await assertWritable(file)
    if ((await fs.stat(file).catch(() => undefined))?.isDirectory()) throw new Error('it is a folder')
    return []
  } catch (error) {
    return [`The audit log ${file} cannot be written: ${errorMessage(error)}. Set \`audit\` to a file that can.`]
  }
}

async function diskWarnings({ store, audit = defaultAuditFile(), files }: Config): Promise<string[]> {
  const places = [
    { name: 'the store', place: !store && getFolder('store'), risk: 'writes, approvals and sign-ins fail' },
    { name: 'the audit log', place: audit, risk: 'lines of the log are lost' },
    { name: 'the cache', place: getFolder('cache'), risk: 'specs are compiled again at every start' },
    { name: 'the files folder', place: files, risk: 'scripts cannot save files' },
  ]
  const warnings: string[] = []
  for (const { name, place, risk } of places) {
    const free = place ? await readFreeDiskBytes(place) : Infinity
    if (free >= NEARLY_FULL_BYTES) continue
    const state = free === 0 ? 'is full' : `is nearly full, with ${formatBytes(free)} left`
    warnings.push(`The disk of ${name} (${place}) ${state}. Without space, ${risk}. Free some.`)
  }
  return warnings
}

function sandboxWarnings(): string[] {
  try {
    findAddon()
    findWorkerNode()
    return []
  } catch (error) {
    if (error instanceof KeyholeError) return [error.message]
    throw error
  }
}

/** Warns of settings outside `apis`, and the resources they name, that load but will fail in use. */
export async function setupWarnings(config: Config, store: Store): Promise<string[]> {
  const places = await Promise.all([
    storeWarnings(store),
    auditWarnings(config.audit ?? defaultAuditFile()),
    diskWarnings(config),
  ])
  return [...settingWarnings(config), ...places.flat(), ...sandboxWarnings()]
}
