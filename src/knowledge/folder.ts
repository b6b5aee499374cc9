import fs from 'node:fs/promises'
import path from 'node:path'
import { decodeText } from '../common/decode.ts'
import { ConfigError, errorCode, errorMessage } from '../common/errors.ts'

export interface SourceFile {
  /** The file's name without its extension. */
  name: string
  file: string
  /** Every line ending is `\n`. */
  text: string
}

export interface Folder {
  sources: SourceFile[]
  /** The paths to watch: each matching file, usable or not, and the folder, so that new files are noticed. */
  files: string[]
  warnings: string[]
}

const KINDS = {
  recipes: { extension: /(?<!\.d)\.m?[jt]s$/i, maxMb: 1 },
  guides: { extension: /\.(md|markdown)$/i, maxMb: 4 },
}

async function listNames(folder: string, kind: string): Promise<string[]> {
  try {
    return (await fs.readdir(folder)).filter((name) => !name.startsWith('.') && name !== 'node_modules').sort()
  } catch (error) {
    const reasons: Record<string, string> = { ENOENT: 'does not exist', ENOTDIR: 'is a file' }
    const reason = reasons[errorCode(error) ?? ''] ?? `cannot be read (${errorMessage(error)})`
    throw new ConfigError(`${kind}: expected a folder, but ${folder} ${reason}`)
  }
}

async function readText(file: string, maxMb: number): Promise<string> {
  const stats = await fs.stat(file)
  if (!stats.isFile()) throw new Error('it is not a file')
  if (stats.size > maxMb * 2 ** 20) throw new Error(`it is larger than the limit of ${maxMb} MB`)
  const text = decodeText(await fs.readFile(file))
  if (text.includes('\0')) throw new Error('it is not text')
  return text.replace(/\r\n?/g, '\n')
}

/** Reads the recipes or guides directly in `folder`. An unreadable file is skipped with a warning. */
export async function readFolder(folder: string | undefined, kind: keyof typeof KINDS): Promise<Folder> {
  if (folder === undefined) return { sources: [], files: [], warnings: [] }
  const { extension, maxMb } = KINDS[kind]
  const sources = new Map<string, SourceFile>()
  const files = [folder]
  const warnings: string[] = []
  for (const entry of await listNames(folder, kind)) {
    const file = path.join(folder, entry)
    if (!extension.test(entry)) {
      const nested = await fs.readdir(file).catch(() => [])
      if (nested.some((name) => extension.test(name))) warnings.push(`${file}: ${kind} in subfolders are not read`)
      continue
    }
    files.push(file)
    // macOS may store accents apart from their letters.
    const name = entry.replace(extension, '').normalize()
    try {
      const first = sources.get(name)
      if (first) throw new Error(`${path.basename(first.file)} has the same name`)
      sources.set(name, { name, file, text: await readText(file, maxMb) })
    } catch (error) {
      warnings.push(`${file}: left out, because ${errorMessage(error)}`)
    }
  }
  return { sources: [...sources.values()], files, warnings }
}
