#!/usr/bin/env node
import path from 'node:path'
import { loadBundle } from './load-bundle.ts'

// scripts/build-command.mjs makes this bundle from run-command.ts.
const bundle = loadBundle<typeof import('./run-command.ts')>(path.join(import.meta.dirname, '../../command/keyhole.js'))
void bundle.exports.runCommand({ saveCodeCache: bundle.saveCodeCache })
