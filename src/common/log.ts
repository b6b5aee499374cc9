type LogLevel = 'info' | 'warn' | 'error'
type LogFields = Record<string, string | number | boolean | undefined>
/** Where the gateway reports to its operator. Never given credentials or bodies. */
export type Log = (level: LogLevel, message: string, fields?: LogFields) => void

/** One JSON object a line, on stderr: stdout belongs to the protocol. */
export const jsonLog: Log = (level, message, fields) => {
  process.stderr.write(`${JSON.stringify({ time: new Date().toISOString(), level, message, ...fields })}\n`)
}
