import type { Limits } from '../../config/schema.ts'

/** By default a user has room for the largest answer, which is a result and files of `responseMb` each. */
export function getKeptQuotas({ responseMb, keptMbPerUser, keptMb }: Limits): { userMb: number; totalMb: number } {
  const userMb = keptMbPerUser ?? Math.max(64, 2 * responseMb)
  return { userMb, totalMb: keptMb ?? 16 * userMb }
}

/** Says why a result or a file that an answer offered may be gone. */
export function explainKeptLimits(limits: Limits): string {
  return `Results and files are kept for ${limits.keepSeconds} s. The oldest give way sooner if a user has more than ${getKeptQuotas(limits).userMb} MB (limits.keptMbPerUser), or the store is short of space.`
}
