import { escapeControls } from '../common/control-characters.ts'
import { errorMessage } from '../common/errors.ts'
import type { Log } from '../common/log.ts'
import { appendLines, type Rotation, rotate } from './append.ts'
import { getClientAddress } from './client.ts'
import type { Audit, AuditEvent } from './events.ts'
import { AUDIT_VERSION } from './files.ts'

export interface AuditLog {
  write: Audit
  close(): void
}

const ROTATION: Rotation = { fileBytes: 32 * 2 ** 20, keptBytes: 320 * 2 ** 20 }
const BATCH_MS = 100
const BATCH_CHARACTERS = 64 * 1024

/** Events that change nothing are batched, so that a script's reads do not each wait for the disk. */
const canWait = (event: AuditEvent): boolean =>
  event.event === 'run' ||
  (event.event === 'search' && event.run !== undefined) ||
  (event.event === 'request' && !event.write)

/** A log in JSON lines that several gateways may share. It never throws, and touches the disk only when written to. */
export function openAuditLog(file: string, log: Log, rotation: Rotation = ROTATION): AuditLog {
  let batch = ''
  let batchLines = 0
  let timer: NodeJS.Timeout | undefined
  let closed = false
  let failing = false
  let lostLines = 0

  function flush(): void {
    clearTimeout(timer)
    timer = undefined
    if (!batch) return
    try {
      const size = appendLines(file, batch)
      batchLines = 0
      if (size >= rotation.fileBytes) rotate(file, rotation)
      if (failing) log('warn', 'The audit log is being written again', { file, lostLines })
      failing = false
      lostLines = 0
    } catch (error) {
      if (!failing) log('error', `The audit log cannot be written: ${errorMessage(error)}`, { file })
      failing = true
      lostLines += batchLines
    }
    batch = ''
    batchLines = 0
  }

  return {
    write(event) {
      const line = { v: AUDIT_VERSION, time: new Date().toISOString(), ...event, ...getClientAddress() }
      batch += `${escapeControls(JSON.stringify(line))}\n`
      batchLines++
      if (closed || !canWait(event) || batch.length >= BATCH_CHARACTERS) flush()
      else timer ??= setTimeout(flush, BATCH_MS)
    },
    close() {
      closed = true
      flush()
    },
  }
}
