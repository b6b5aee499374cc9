import fs from 'node:fs/promises'
import path from 'node:path'
import { ConfigError, errorMessage } from '../../common/errors.ts'
import { DIMENSIONS, TOKENIZER, WEIGHTS } from './model.ts'

/** The length that the model was trained on. */
const MAX_TOKENS = 128
/** More than enough for `MAX_TOKENS`. It bounds the time spent on tokenizing. */
const MAX_CHARACTERS = 1000

export interface Embedder {
  /** Returns a vector of length 1. The model runs on the calling thread, for about 2 ms on a short text. */
  embed(text: string): Promise<Float32Array>
}

interface Runtime {
  onnx: typeof import('onnxruntime-node').default
  Tokenizer: typeof import('@huggingface/tokenizers').Tokenizer
}

/** Loads the optional packages that run the model. Throws `ConfigError` if they are missing or do not work here. */
export async function loadRuntime(): Promise<Runtime> {
  try {
    const [onnx, { Tokenizer }] = await Promise.all([import('onnxruntime-node'), import('@huggingface/tokenizers')])
    return { onnx: onnx.default, Tokenizer }
  } catch (error) {
    const [reason] = errorMessage(error).split('\n')
    throw new ConfigError(
      `search.semantic needs the optional packages onnxruntime-node and @huggingface/tokenizers, which could not be loaded: ${reason}. Install Keyhole without --omit=optional, on macOS, Windows or a Linux with glibc, or turn search.semantic off.`,
    )
  }
}

/** `folder` must hold the model's files, already checked. */
export async function loadEmbedder(folder: string): Promise<Embedder> {
  const { onnx, Tokenizer } = await loadRuntime()
  const tokenizer = new Tokenizer(JSON.parse(await fs.readFile(path.join(folder, TOKENIZER.path), 'utf8')), {})
  const session = await onnx.InferenceSession.create(path.join(folder, WEIGHTS.path), {
    intraOpNumThreads: 1,
    interOpNumThreads: 1,
    logSeverityLevel: 3,
  })
  const toTensor = (values: number[]) =>
    new onnx.Tensor('int64', BigInt64Array.from(values, BigInt), [1, values.length])

  return {
    // Texts are never batched: the model quantizes each batch as a whole, so a vector would depend on its neighbours.
    async embed(text) {
      const { ids } = tokenizer.encode(text.slice(0, MAX_CHARACTERS))
      // The last token marks the end of the text, and must stay.
      if (ids.length > MAX_TOKENS) ids.splice(MAX_TOKENS - 1, ids.length - MAX_TOKENS)
      const output = await session.run({
        input_ids: toTensor(ids),
        attention_mask: toTensor(ids.map(() => 1)),
        token_type_ids: toTensor(ids.map(() => 0)),
      })
      return poolTokens(output.last_hidden_state?.data as Float32Array)
    },
  }
}

/** Averages the tokens' vectors, and scales the result to length 1. */
function poolTokens(tokens: Float32Array): Float32Array {
  const sum = new Float32Array(DIMENSIONS)
  for (let start = 0; start < tokens.length; start += DIMENSIONS) {
    for (let i = 0; i < DIMENSIONS; i++) sum[i] = (sum[i] ?? 0) + (tokens[start + i] ?? 0)
  }
  const length = Math.hypot(...sum) || 1
  return sum.map((value) => value / length)
}
