import fs from 'node:fs/promises'
import path from 'node:path'
import { errorCode } from './errors.ts'

/** Returns the bytes that can still be written at a path, which need not exist yet, or infinity if that is not known. */
export async function readFreeDiskBytes(place: string): Promise<number> {
  try {
    const { blocks, bavail, bsize, files, ffree } = await fs.statfs(place)
    // Some network file systems report no size, and some report no inodes.
    if (blocks === 0) return Infinity
    return files > 0 && ffree === 0 ? 0 : bavail * bsize
  } catch (error) {
    const parent = path.dirname(place)
    return errorCode(error) === 'ENOENT' && parent !== place ? readFreeDiskBytes(parent) : Infinity
  }
}
