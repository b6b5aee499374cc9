// Fits the weights of ranking to the tuned sets, and writes them to the source. It imports dist/, so build first.
//   node bench/fit-weights.mjs SPECS_DIR
// The fit is a softmax regression: it makes the right operations likely among each query's candidates. A penalty holds
// the weights near their starting values, because the sets are small. Nothing in it is random.
import fs from 'node:fs'
import path from 'node:path'
import { parseConfig } from '../dist/src/config/parse.js'
import { loadSpec } from '../dist/src/loading/load-spec.js'
import { createRanker } from '../dist/src/search/ranking/ranker.js'
import { loadSemanticIndex } from '../dist/src/search/semantic/semantic-index.js'
import { readSet } from './relevance.mjs'
import { STARTING_SIMILARITY_WEIGHTS, STARTING_WEIGHTS } from './starting-weights.mjs'

const SETS = ['tuned', 'everyday-tuned', 'wordings-tuned', 'agent-style']
/** This part of agent-style is kept out of tuning. */
const UNSEEN_SPEC = 'discord.json'
const OUTPUT = path.join(import.meta.dirname, '../src/search/ranking/weights.ts')
const CANDIDATES = 60
/**
 * Scores are multiplied by `sharpness` before the softmax. `penalty` multiplies the squared distance from the starting
 * weights, against the loss summed over all queries.
 */
const WORD_FIT = { sharpness: 4, penalty: 15_000 }
const SEMANTIC_FIT = { sharpness: 3, penalty: 1000 }
const STEPS = 200
const LEARNING_RATE = 0.02

/** Loads each spec, with a row for every wording of its queries. relevance.mjs describes the sets. */
async function loadSpecs(folder) {
  const rows = SETS.flatMap((name) => readSet(path.join(import.meta.dirname, 'queries', `${name}.jsonl`)))
    .filter(({ spec, relevant }) => spec !== UNSEEN_SPEC && relevant.length > 0)
    .flatMap(({ query, also = [], said = [], ...row }) => [query, also, said].flat().map((text) => ({ ...row, text })))
  const specs = []
  for (const spec of new Set(rows.map((row) => row.spec))) {
    const apis = [await loadSpec('api', parseConfig({ apis: { api: { spec: path.resolve(folder, spec) } } }).apis.api)]
    specs.push({ apis, index: await loadSemanticIndex(apis), rows: rows.filter((row) => row.spec === spec) })
  }
  return specs
}

/** Names every weight, as in `match` or `create.update`, so that the fit can treat them alike. */
const flatten = ({ signals, intents }) => ({
  ...signals,
  ...Object.fromEntries(
    Object.entries(intents).flatMap(([intent, byAction]) =>
      Object.entries(byAction).map(([action, weight]) => [`${intent}.${action}`, weight]),
    ),
  ),
})

const mapValues = (object, compute) => Object.fromEntries(Object.keys(object).map((key) => [key, compute(key)]))

/** The inverse of `flatten`, for weights with the keys of `shape`. */
const unflatten = (flat, shape) => ({
  signals: mapValues(shape.signals, (name) => flat[name]),
  intents: mapValues(shape.intents, (intent) =>
    mapValues(shape.intents[intent], (action) => flat[`${intent}.${action}`]),
  ),
})

/** Lists each query's candidates. Sentence vectors are used if `weights` has `semantic`. */
async function collectExamples(specs, weights) {
  const examples = []
  for (const { apis, index, rows } of specs) {
    const parseQuery = createRanker(apis, { recipes: [], guides: [] }, weights)
    for (const { text, relevant } of rows) {
      const query = parseQuery([text])
      const similarities = weights.semantic && (await index.compare(query.texts))
      const { step, hits } = query.explain({ limit: CANDIDATES, access: () => 'allow' }, similarities)
      const candidates = hits.map(({ operation, action, signals }) => {
        const route = apis[0].catalog.routes[operation]
        return {
          isRight: relevant.includes(`${route.method} ${route.path}`),
          features: { ...signals, [`${step.intent}.${action}`]: 1 },
        }
      })
      // A query whose candidates are all wrong teaches nothing.
      if (candidates.some(({ isRight }) => isRight)) examples.push(candidates)
    }
  }
  return examples
}

/** Keeps a candidate's features that are not 0, with their positions in `names`. */
function toSparse({ isRight, features }, names) {
  const positions = names.flatMap((name, at) => (features[name] ? [at] : []))
  return { isRight, positions, values: Float64Array.from(positions, (at) => features[names[at]]) }
}

/** Adds the gradient of −log(the probability of the right candidates) for one query. */
function addGradient(gradient, candidates, weights, sharpness) {
  const scores = candidates.map(({ positions, values }) =>
    positions.reduce((sum, at, i) => sum + weights[at] * values[i], 0),
  )
  const best = Math.max(...scores)
  const odds = scores.map((score) => Math.exp(sharpness * (score - best)))
  const total = odds.reduce((sum, value) => sum + value, 0)
  const right = odds.reduce((sum, value, at) => sum + (candidates[at].isRight ? value : 0), 0)
  candidates.forEach(({ positions, values, isRight }, row) => {
    const error = odds[row] / total - (isRight ? odds[row] / right : 0)
    for (let i = 0; i < positions.length; i++) gradient[positions[i]] += sharpness * error * values[i]
  })
}

/** Minimises the loss with Adam. */
function fit(examples, starting, { sharpness, penalty }) {
  const names = Object.keys(flatten(starting))
  const start = Float64Array.from(Object.values(flatten(starting)))
  const queries = examples.map((candidates) => candidates.map((candidate) => toSparse(candidate, names)))
  const [weights, means, variances] = [start.slice(), start.map(() => 0), start.map(() => 0)]
  for (let step = 1; step <= STEPS; step++) {
    const gradient = weights.map((weight, at) => penalty * (weight - start[at]))
    for (const candidates of queries) addGradient(gradient, candidates, weights, sharpness)
    gradient.forEach((slope, at) => {
      means[at] = 0.9 * means[at] + 0.1 * slope
      variances[at] = 0.999 * variances[at] + 0.001 * slope ** 2
      const direction = means[at] / (1 - 0.9 ** step) / (Math.sqrt(variances[at] / (1 - 0.999 ** step)) + 1e-8)
      weights[at] -= LEARNING_RATE * (1 - step / STEPS) * direction
    })
  }
  const rounded = Object.fromEntries(names.map((name, at) => [name, Math.round(100 * weights[at]) / 100 || 0]))
  return unflatten(rounded, starting)
}

function printWeights(declaration, { signals, intents }) {
  const printFields = (object) => Object.entries(object).map(([key, value]) => `${key}: ${value}`)
  const printLines = (lines) => lines.map((line) => `    ${line},\n`).join('')
  const rows = Object.entries(intents).map(([intent, row]) => `${intent}: { ${printFields(row).join(', ')} }`)
  const body = `  signals: {\n${printLines(printFields(signals))}  },\n  intents: {\n${printLines(rows)}  },\n`
  return `export const ${declaration} = {\n${body}}\n`
}

const [folder] = process.argv.slice(2)
if (!folder) {
  console.error('Usage: node bench/fit-weights.mjs SPECS_DIR')
  process.exit(2)
}
const specs = await loadSpecs(folder)
const words = fit(await collectExamples(specs, { words: STARTING_WEIGHTS }), STARTING_WEIGHTS, WORD_FIT)
const extended = { ...words, signals: { ...words.signals, ...STARTING_SIMILARITY_WEIGHTS } }
const semantic = fit(await collectExamples(specs, { words, semantic: extended }), extended, SEMANTIC_FIT)
fs.writeFileSync(
  OUTPUT,
  [
    "// Written by bench/fit-weights.mjs.\nimport type { SemanticWeights, Weights } from './scoring/signals.ts'\n",
    printWeights('WORD_WEIGHTS: Weights', words),
    printWeights('SEMANTIC_WEIGHTS: SemanticWeights', semantic),
  ].join('\n'),
)
