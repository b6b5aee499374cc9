/** Returns `recipes.refund`, or `recipes['order-status']` if the name is not an identifier. */
export function formatRecipeReference(name: string): string {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name)
    ? `recipes.${name}`
    : `recipes['${name.replace(/[\\']/g, '\\$&')}']`
}
