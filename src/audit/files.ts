import fs from 'node:fs'
import path from 'node:path'

/** The `v` of every line. */
export const AUDIT_VERSION = 1

const ROTATED_SUFFIX = /^\.\d{8}T\d{9}Z-[0-9a-f]{8}$/

/** Returns a name that sorts by time and that no other gateway will pick. */
export function rotatedName(file: string): string {
  return `${file}.${new Date().toISOString().replace(/[-:.]/g, '')}-${crypto.randomUUID().slice(0, 8)}`
}

/** Lists the rotated files of a log, oldest first. */
export function rotatedFiles(file: string): string[] {
  const { dir, base } = path.parse(path.resolve(file))
  if (!fs.existsSync(dir)) return []
  return fs
    .readdirSync(dir)
    .filter((name) => name.startsWith(base) && ROTATED_SUFFIX.test(name.slice(base.length)))
    .sort()
    .map((name) => path.join(dir, name))
}
