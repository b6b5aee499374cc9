import type { Operation } from './model.ts'

const READ_METHODS = new Set(['GET', 'HEAD', 'OPTIONS', 'QUERY'])

export function isWrite({ method, path, operationId = '' }: Omit<Operation, 'write' | 'index'>): boolean {
  if (!READ_METHODS.has(method)) return true
  return method === 'GET' && (/[/.](revoke|delete)$/.test(path) || /^connect[A-Z]/.test(operationId))
}
