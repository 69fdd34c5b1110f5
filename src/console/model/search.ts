/**
 * Tests lower-case text for every word of a query. An object name's punctuation also parts words,
 * so that a pasted name or pattern finds its MBeans whatever the order of their keys.
 */
export function matcherFor(query: string): ((lowerCase: string) => boolean) | undefined {
  const words = query.toLowerCase().match(/[^\s,:*]+/g);
  return words ? (text) => words.every((word) => text.includes(word)) : undefined;
}
