import { clip } from '../../../common/values.ts'

const EXAMPLES = 5

export interface Warnings {
  /** `kind` is a sentence without its full stop; `example` says where. */
  add(kind: string, example: string): void
  list(): string[]
}

/** Collects one line for each kind of problem, however often a spec repeats it. */
export function collectWarnings(): Warnings {
  const kinds = new Map<string, Set<string>>()
  return {
    add(kind, example) {
      kinds.set(kind, (kinds.get(kind) ?? new Set<string>()).add(example))
    },
    list: () =>
      [...kinds].map(([kind, examples]) => {
        const shown = [...examples].slice(0, EXAMPLES).map((example) => clip(example, 300).replace(/\p{Cc}/gu, ' '))
        const more = examples.size > EXAMPLES ? `; and ${examples.size - EXAMPLES} more` : ''
        return `${kind}: ${shown.join('; ')}${more}`
      }),
  }
}
