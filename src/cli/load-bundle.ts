import fs from 'node:fs'
import { createRequire } from 'node:module'
import path from 'node:path'
import vm from 'node:vm'
import { cacheFile, readSections, writeSections } from '../common/cache-files.ts'

export interface Bundle<Exports> {
  exports: Exports
  /** Saves the functions that V8 has compiled so far for later starts, unless this start found a usable cache. */
  saveCodeCache(): void
}

/** The bundle's own folder serves every KEYHOLE_HOME. The cache folder is for an installation that is read-only. */
function* listCacheFiles(file: string): Iterable<string> {
  const runtime = `${process.version}-${process.arch}`
  yield `${file}.${runtime}.cache`
  yield cacheFile([file, runtime], 'code')
}

function readCodeCache(file: string, stamp: Buffer): Uint8Array | undefined {
  for (const candidate of listCacheFiles(file)) {
    const [savedStamp, code] = readSections(candidate, [0, 1]) ?? []
    if (savedStamp && stamp.equals(savedStamp)) return code
  }
  return undefined
}

/**
 * Runs a CommonJS bundle that is written in ASCII, with V8's code cache. Node's own `enableCompileCache` is missing from
 * Node 20, and leaves out every function that is first called after its module has loaded.
 */
export function loadBundle<Exports>(file: string): Bundle<Exports> {
  // V8 compares only the source's length, so the cache also records which file it was made from.
  const { size, mtimeMs, ctimeMs } = fs.statSync(file)
  const stamp = Buffer.from(`${size} ${mtimeMs} ${ctimeMs}`)
  const source = fs.readFileSync(file, 'latin1')
  const script = new vm.Script(source, { filename: file, cachedData: readCodeCache(file, stamp) })
  const module = { exports: {} as Exports }
  script.runInThisContext()(module, createRequire(file), path.dirname(file))

  let isCached = script.cachedDataRejected === false
  function saveCodeCache(): void {
    if (isCached) return
    isCached = true
    const sections = [stamp, script.createCachedData()]
    for (const candidate of listCacheFiles(file)) if (writeSections(candidate, sections)) return
  }
  return { exports: module.exports, saveCodeCache }
}
