/** Turns `Text/HTML; charset=utf-8` into `text/html`. */
export function stripParameters(type: string): string {
  const end = type.indexOf(';')
  return (end < 0 ? type : type.slice(0, end)).trim().toLowerCase()
}

export const isJsonLinesType = (type: string): boolean =>
  /[/+-](nd-?json|jsonl|json-?lines|json-seq|json-stream|stream\+json)$/.test(stripParameters(type))

export const isJsonType = (type: string): boolean =>
  /[/+](x-)?json$|\/x-amz-json-/.test(stripParameters(type)) && !isJsonLinesType(type)

export const isFormType = (type: string): boolean => stripParameters(type) === 'application/x-www-form-urlencoded'

export const isMultipartType = (type: string): boolean => stripParameters(type).startsWith('multipart/')

export const isTextType = (type: string): boolean =>
  /^text\/|[/+](x-)?(xml|yaml|toml|csv|javascript|graphql|sql|jwt|sh|pem-file|diff|patch)$|\.(diff|patch)$/.test(
    stripParameters(type),
  ) || isFormType(type)
