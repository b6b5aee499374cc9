/** The sentence model. Its files are pinned by hash, so that every machine ranks alike and no hub has to be trusted. */
export const MODEL = {
  name: 'all-MiniLM-L6-v2',
  repository: 'Xenova/all-MiniLM-L6-v2',
  revision: '751bff37182d3f1213fa05d7196b954e230abad9',
}

export const DIMENSIONS = 384

export interface ModelFile {
  /** The same in the repository and in the model's folder. */
  path: string
  bytes: number
  sha256: string
}

export const TOKENIZER: ModelFile = {
  path: 'tokenizer.json',
  bytes: 711_661,
  sha256: 'da0e79933b9ed51798a3ae27893d3c5fa4a201126cef75586296df9b4d2c62a0',
}

export const WEIGHTS: ModelFile = {
  path: 'onnx/model_quantized.onnx',
  bytes: 22_972_370,
  sha256: 'afdb6f1a0e45b715d0bb9b11772f032c399babd23bfc31fed1c170afc848bdb1',
}
