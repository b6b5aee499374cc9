import os from 'node:os'
import path from 'node:path'

const USUAL_BASES = {
  cache: { xdg: 'XDG_CACHE_HOME', linux: '.cache', darwin: 'Library/Caches' },
  store: { xdg: 'XDG_STATE_HOME', linux: '.local/state', darwin: 'Library/Application Support' },
} as const

/** Returns the folder for data that can be rebuilt (`cache`) or that must last (`store`). */
export function getFolder(kind: keyof typeof USUAL_BASES): string {
  const { env, platform } = process
  if (env.KEYHOLE_HOME) return path.resolve(env.KEYHOLE_HOME, kind)
  if (platform === 'win32' && env.LOCALAPPDATA) return path.join(env.LOCALAPPDATA, 'keyhole', kind)
  const usual = USUAL_BASES[kind]
  const base = env[usual.xdg] || path.join(os.homedir(), platform === 'darwin' ? usual.darwin : usual.linux)
  return path.join(base, 'keyhole', kind)
}

/** Unless the configuration names a file, the audit log goes beside the store. */
export function defaultAuditFile(): string {
  return path.join(path.dirname(getFolder('store')), 'audit.jsonl')
}
