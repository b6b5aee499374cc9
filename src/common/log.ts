type LogLevel = 'info' | 'warn' | 'error'
type LogFields = Record<string, string | number | boolean | undefined>
/** Reports to the gateway's operator. Never pass it credentials or bodies. */
export type Log = (level: LogLevel, message: string, fields?: LogFields) => void

/** Writes one JSON object per line to stderr, because stdout belongs to the protocol. */
export const jsonLog: Log = (level, message, fields) => {
  process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), level, message, ...fields })}\n`)
}
