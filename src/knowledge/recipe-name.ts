/** How a script reaches a recipe: `recipes.refund`, or `recipes['order-status']` where the name is no identifier. */
export function recipeAccess(name: string): string {
  return /^[\p{ID_Start}_$][\p{ID_Continue}$]*$/u.test(name)
    ? `recipes.${name}`
    : `recipes['${name.replace(/[\\']/g, '\\$&')}']`
}
