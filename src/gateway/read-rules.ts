import type { Catalog, Route } from '../catalog/model.ts'
import { compilePattern, splitTemplate } from '../config/pattern.ts'

/** In other paths, a rule would see a wildcard or a variable, or miss the query that selects the operation. */
const PLAIN_PATH = /^(\/[\w.:{}~-]*)+$/

/** Returns a rule's `match` for each POST or tool that seems only to read, unless it could also match one that writes. */
export function proposeReadRules(catalog: Catalog): string[] {
  const candidates = catalog.routes.filter(({ method, write }) => write && (method === 'POST' || method === 'CALL'))
  const isRead = ({ index, path }: Route): boolean =>
    PLAIN_PATH.test(path) && catalog.operation(index).looksReadOnly === true
  const writes = candidates.filter((route) => !isRead(route))
  return candidates
    .filter(isRead)
    .map(({ method, path, template }) => `${method} ${template ?? path}`)
    .filter((match) => {
      const matches = compilePattern(match)
      return !writes.some(({ method, path, template }) => matches(method, splitTemplate(template ?? path), true))
    })
}
