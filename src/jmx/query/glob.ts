const TOKEN = /\\([\s\S])|\[(!?)([^\]]*)\]|([\s\S])/g;

function literal(char: string): string {
  return `\\u${char.charCodeAt(0).toString(16).padStart(4, '0')}`;
}

function charClass(members: string, negated: boolean): string {
  const ranges = members.replace(/([\s\S])(?:-([\s\S]))?/g, (_, from: string, to = from) =>
    from <= to ? `${literal(from)}-${literal(to)}` : '',
  );
  return `[${negated ? '^' : ''}${ranges}]`;
}

/**
 * Compiles the pattern of `Query.match`: `*`, `?`, `[a-z]`, `[!a-z]` and `\` to escape. The pieces between
 * stars have a fixed length and are searched for in turn, so no pattern can make it backtrack.
 */
export function glob(pattern: string): (text: string) => boolean {
  const pieces = ['^'];
  for (const [, escaped, negation, members, char] of pattern.matchAll(TOKEN)) {
    if (char === '[') return () => false; // As in the JDK, a class that is never closed matches nothing.
    if (char === '*') pieces.push('');
    else if (members !== undefined) pieces[pieces.length - 1] += charClass(members, negation === '!');
    else pieces[pieces.length - 1] += char === '?' ? '[^]' : literal(escaped ?? char!);
  }
  pieces[pieces.length - 1] += '$';
  const searches = pieces.map((piece) => new RegExp(piece, 'g'));
  return (text) => {
    let at = 0;
    return searches.every((search) => {
      search.lastIndex = at;
      const isFound = search.test(text);
      at = search.lastIndex;
      return isFound;
    });
  };
}
