/** Vitest runs this before each file of the `main` project. */

import path from 'node:path'
import { afterAll, beforeEach, expect } from 'vitest'
import { WorkerPool } from '../../dist/src/runs/workers/pool.js'

/** These files crash, count or overload workers, or measure their memory, so each gateway there starts its own. */
const WITH_OWN_WORKERS = ['big-jobs', 'crashes', 'library', 'limits', 'neighbours', 'sharing'].map((name) =>
  path.resolve(import.meta.dirname, `../runs/${name}.test.ts`),
)

/**
 * Starting a worker process takes longer than all the rest of most tests. So the first gateway to run a script in each
 * test borrows a worker that lasts for the whole file. Every script still gets a fresh isolate, and a second gateway
 * still starts a worker of its own.
 */
function lendWorkers() {
  const lender = new WorkerPool(() => {})
  const { getShared } = WorkerPool.prototype
  let borrower = null
  WorkerPool.prototype.getShared = function () {
    borrower ??= this
    return getShared.call(this === borrower ? lender : this)
  }
  beforeEach(() => {
    borrower = null
  })
  afterAll(() => lender.close())
}

if (!WITH_OWN_WORKERS.includes(path.resolve(expect.getState().testPath))) lendWorkers()

// Node 20 parses these certificates at every start, and no test here reaches a server that needs them.
delete process.env.NODE_EXTRA_CA_CERTS
