/** The program that `compile-pool.ts` starts. It holds no credentials: the gateway fetches for it. */

import v8 from 'node:v8'
import { ConfigError, errorMessage } from '../common/errors.ts'
import type { Fetched } from '../sources/openapi/spec/locations.ts'
import { compile } from './compile-job.ts'
import type { FromCompiler, Job, ToCompiler } from './compile-pool.ts'

// In the few seconds that this process lives, V8's inlining costs more processor time than it saves.
v8.setFlagsFromString('--no-turbo-inlining')

const fetching = new Map<number, (answer: Fetched | string) => void>()
let nextId = 0

const send = (message: FromCompiler): void => void process.send?.(message, undefined, undefined, () => {})

function fetchThroughGateway(url: string): Promise<Fetched> {
  return new Promise((resolve, reject) => {
    const id = nextId++
    fetching.set(id, (answer) => (typeof answer === 'string' ? reject(new ConfigError(answer)) : resolve(answer)))
    send({ kind: 'fetch', id, url })
  })
}

async function runJob({ task, source }: Job): Promise<unknown> {
  if (task === 'compile') return compile(source, fetchThroughGateway)
  if (task === 'graphql') {
    const { compileGraphql } = await import('./compile-graphql.ts')
    return compileGraphql((await fetchThroughGateway(source.spec)).bytes, source.spec)
  }
  const { validateSpec } = await import('../sources/openapi/spec/validate.ts')
  return validateSpec(source, fetchThroughGateway)
}

process.on('message', (message: ToCompiler) => {
  if (message.kind === 'fetched') {
    fetching.get(message.id)?.(message.answer)
    fetching.delete(message.id)
    return
  }
  runJob(message).then(
    (result) => send({ kind: 'done', result }),
    (error) => send({ kind: 'failed', message: errorMessage(error), isExplained: error instanceof ConfigError }),
  )
})
