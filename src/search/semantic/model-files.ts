import { createHash, randomUUID } from 'node:crypto'
import fs from 'node:fs'
import path from 'node:path'
import { discard } from '../../common/cache-files.ts'
import { ConfigError, errorCode, errorMessage } from '../../common/errors.ts'
import { getFolder } from '../../common/folders.ts'
import { outboundFetch } from '../../net/connections.ts'
import { MODEL, type ModelFile, TOKENIZER, WEIGHTS } from './model.ts'

const DEFAULT_HUB = 'https://huggingface.co'
const SILENCE_SECONDS = 30
const DOWNLOAD_SECONDS = 900
const ADVICE = `On a machine with no internet, put ${TOKENIZER.path} and ${WEIGHTS.path} from ${MODEL.repository} (revision ${MODEL.revision}) in a folder, and set search.modelDir to it. Or set HF_ENDPOINT to a mirror, or turn search.semantic off.`

export const getModelFolder = (modelDir: string | undefined): string =>
  modelDir ?? path.join(getFolder('cache'), 'models', MODEL.name)

/** Lists the files that must be downloaded. A wrong file is replaced in the cache, but never in the user's `modelDir`. */
export async function findMissingFiles(modelDir: string | undefined): Promise<ModelFile[]> {
  const missing: ModelFile[] = []
  for (const file of [TOKENIZER, WEIGHTS]) {
    const location = path.join(getModelFolder(modelDir), file.path)
    const sha256 = await hashFile(location)
    if (sha256 === file.sha256) continue
    if (sha256 && modelDir) {
      throw new ConfigError(
        `${location}, in search.modelDir, is not the file from ${MODEL.repository} at revision ${MODEL.revision}: its SHA-256 should be ${file.sha256}. Replace it, or delete it to have it downloaded.`,
      )
    }
    missing.push(file)
  }
  return missing
}

async function hashFile(location: string): Promise<string | undefined> {
  const hash = createHash('sha256')
  try {
    for await (const chunk of fs.createReadStream(location)) hash.update(chunk)
    return hash.digest('hex')
  } catch (error) {
    if (errorCode(error) === 'ENOENT') return undefined
    throw new ConfigError(`The search model could not be read: ${errorMessage(error)}. ${ADVICE}`)
  }
}

interface DownloadOptions {
  signal: AbortSignal
  onProgress(share: number): void
}

/** The file appears in `folder` whole and checked, or not at all, so several processes may download it at once. */
export async function downloadFile(file: ModelFile, folder: string, options: DownloadOptions): Promise<void> {
  const hub = process.env.HF_ENDPOINT || DEFAULT_HUB
  if (!/^https?:\/\//i.test(hub) || !URL.canParse(hub)) {
    throw new ConfigError(`HF_ENDPOINT must be a URL that starts with http:// or https://. ${ADVICE}`)
  }
  const url = new URL(`${hub.replace(/\/+$/, '')}/${MODEL.repository}/resolve/${MODEL.revision}/${file.path}`)
  if (url.username || url.password) throw new ConfigError(`HF_ENDPOINT must not hold a user or password. ${ADVICE}`)
  const bytes = await fetchFile(url, file, options).catch((error) => {
    // `fetch` reports every network failure as "fetch failed", and keeps the reason in `cause`.
    const cause = error?.cause ?? error
    const reason = errorMessage(cause) || errorCode(cause)
    throw new ConfigError(`The search model could not be downloaded from ${url.origin}: ${reason}. ${ADVICE}`)
  })
  await saveFile(path.join(folder, file.path), bytes)
}

async function fetchFile(url: URL, file: ModelFile, { signal, onProgress }: DownloadOptions): Promise<Buffer[]> {
  const controller = new AbortController()
  const abortAfter = (seconds: number, reason: string): NodeJS.Timeout =>
    setTimeout(() => controller.abort(new Error(`${reason} ${seconds} seconds`)), seconds * 1000)
  const silence = abortAfter(SILENCE_SECONDS, 'nothing arrived for')
  const deadline = abortAfter(DOWNLOAD_SECONDS, 'it took more than')
  try {
    const response = await outboundFetch(url, { signal: AbortSignal.any([signal, controller.signal]) })
    if (!response.ok) throw new Error(`it answered ${response.status} for ${file.path}`)
    const hash = createHash('sha256')
    const chunks: Buffer[] = []
    let received = 0
    for await (const chunk of response.body ?? []) {
      silence.refresh()
      hash.update(chunk)
      chunks.push(chunk)
      received += chunk.length
      if (received > file.bytes) break
      onProgress(received / file.bytes)
    }
    if (hash.digest('hex') !== file.sha256) throw new Error(`what it sent for ${file.path} has the wrong SHA-256`)
    return chunks
  } finally {
    clearTimeout(silence)
    clearTimeout(deadline)
    // This frees the connection if the body was left unread.
    controller.abort()
  }
}

async function saveFile(location: string, chunks: Buffer[]): Promise<void> {
  const temporary = `${location}.${randomUUID()}.tmp`
  try {
    // The cache may not exist yet, and is private. The model itself is public.
    await fs.promises.mkdir(getFolder('cache'), { recursive: true, mode: 0o700 }).catch(() => {})
    await fs.promises.mkdir(path.dirname(location), { recursive: true })
    await fs.promises.writeFile(temporary, chunks)
    await fs.promises.rename(temporary, location)
  } catch (error) {
    discard(temporary)
    throw new ConfigError(
      `The search model could not be saved: ${errorMessage(error)}. Set search.modelDir to a folder that can be written to, or that holds the model.`,
    )
  }
}
