import { defaultAuditFile } from '../../common/folders.ts'
import type { Flags } from '../flags.ts'
import { configWithoutApis } from '../settings.ts'
import { report } from './report.ts'

export async function sumUp(_: string[], flags: Flags & { json?: boolean }): Promise<number> {
  const { audit = defaultAuditFile() } = await configWithoutApis(flags, ['audit'])
  await report(audit, flags)
  return 0
}
