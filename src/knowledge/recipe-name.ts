/** How a script reaches a recipe: `recipes.refund`, or `recipes['order-status']` where the name is no identifier. */
export function recipeAccess(name: string): string {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name)
    ? `recipes.${name}`
    : `recipes['${name.replace(/[\\']/g, '\\$&')}']`
}

/** The sandbox also offers `order-status` as `orderStatus`. */
export function recipeAlias(name: string): string {
  return name.replace(/[^\p{L}\p{N}]+(.)/gu, (_, next: string) => next.toUpperCase())
}
