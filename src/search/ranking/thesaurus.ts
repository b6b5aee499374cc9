import { once } from './memo.ts'
import { ABBREVIATIONS, RELATED, SYNONYMS } from './thesaurus-data.ts'
import { splitWords, termOf } from './words.ts'

const keyOf = (phrase: string): string => splitWords(phrase).map(termOf).join(' ')
const listOf = (text: string): string[] => text.split(',').map(keyOf)
const entriesOf = (text: string): string[] => text.split(/[;\n]/).filter((entry) => entry.trim())

type Relation = 'same' | 'synonym' | 'related'

interface Thesaurus {
  /** By a term, or by several with spaces between: the single terms that may stand for it. */
  alternatives: Map<string, Map<string, Relation>>
  /** By an abbreviation of several words: those words. */
  expansions: Map<string, string[]>
}

function readThesaurus(): Thesaurus {
  const alternatives: Thesaurus['alternatives'] = new Map()
  const expansions: Thesaurus['expansions'] = new Map()
  const relate = (sources: string[], targets: string[], relation: Relation): void => {
    for (const source of sources) {
      const known = alternatives.get(source) ?? new Map()
      for (const target of targets) if (target !== source && !target.includes(' ')) known.set(target, relation)
      alternatives.set(source, known)
    }
  }
  for (const entry of entriesOf(RELATED)) {
    const [sources = '', targets = ''] = entry.split('>')
    relate(listOf(sources), listOf(targets), 'related')
  }
  for (const group of entriesOf(SYNONYMS).map(listOf)) relate(group, group, 'synonym')
  for (const group of entriesOf(ABBREVIATIONS).map(listOf)) {
    relate(group, group, 'same')
    const phrase = group.find((key) => key.includes(' '))
    for (const short of group) if (phrase && !short.includes(' ')) expansions.set(short, phrase.split(' '))
  }
  return { alternatives, expansions }
}

export const thesaurus = once(readThesaurus)
