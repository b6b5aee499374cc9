/** What stands in place of a credential. The sandbox bundles this file, so it must import nothing. */
export const MASKED = '[masked]'
