import { ConfigError } from '../common/errors.ts'

/** Splits a command at spaces outside quotes. Nothing else is special, since no shell runs it. */
export function splitCommand(line: string): string[] {
  if (/["']/.test(line.replace(/"[^"]*"|'[^']*'/g, '')))
    throw new ConfigError('The command has a quote that is never closed.')
  const words = line.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []
  return words.map((word) => word.replace(/"([^"]*)"|'([^']*)'/g, '$1$2'))
}
