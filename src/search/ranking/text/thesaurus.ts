import { once } from '../memoize.ts'
import { ABBREVIATIONS, RELATED, SYNONYMS } from './thesaurus-data.ts'
import { splitWords, toTerm } from './words.ts'

const toTermPhrase = (phrase: string): string => splitWords(phrase).map(toTerm).join(' ')
const splitList = (text: string): string[] => text.split(',').map(toTermPhrase)
const listEntries = (text: string): string[] => text.split(/[;\n]/).filter((entry) => entry.trim())

type Relation = 'same' | 'synonym' | 'related'

interface Thesaurus {
  /** Maps a term, or a phrase of terms, to the single terms that may stand for it. */
  alternatives: Map<string, Map<string, Relation>>
  /** Maps an abbreviation of several words to those words. */
  longForms: Map<string, string[]>
}

function readThesaurus(): Thesaurus {
  const alternatives: Thesaurus['alternatives'] = new Map()
  const longForms: Thesaurus['longForms'] = new Map()
  const relate = (sources: string[], targets: string[], relation: Relation): void => {
    for (const source of sources) {
      const known = alternatives.get(source) ?? new Map()
      for (const target of targets) if (target !== source && !target.includes(' ')) known.set(target, relation)
      alternatives.set(source, known)
    }
  }
  for (const entry of listEntries(RELATED)) {
    const [sources = '', targets = ''] = entry.split('>')
    relate(splitList(sources), splitList(targets), 'related')
  }
  for (const group of listEntries(SYNONYMS).map(splitList)) relate(group, group, 'synonym')
  for (const group of listEntries(ABBREVIATIONS).map(splitList)) {
    relate(group, group, 'same')
    const phrase = group.find((key) => key.includes(' '))
    for (const short of group) if (phrase && !short.includes(' ')) longForms.set(short, phrase.split(' '))
  }
  return { alternatives, longForms }
}

export const getThesaurus = once(readThesaurus)
