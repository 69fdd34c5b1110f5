/** A parameter as a function's source shows it. */
export interface SourceParameter {
  /** A destructured parameter has none. */
  readonly name?: string;
  readonly optional: boolean;
  readonly isRest: boolean;
  /** The default, when it is a literal number, boolean or text. Only its type is of use. */
  readonly sample?: unknown;
}

const TOKEN =
  /\/\/.*|\/\*[\s\S]*?\*\/|"(?:[^"\\]|\\.)*"|'(?:[^'\\]|\\.)*'|`(?:[^`\\]|\\.)*`|(?<=[=(,:]\s*)\/(?:[^/\\\n[]|\\.|\[(?:[^\]\\]|\\.)*\])+\/|[\s\S]/g;
const NAME = String.raw`[\p{ID_Start}$_][\p{ID_Continue}$]*`;
const LONE_ARROW_PARAMETER = new RegExp(String.raw`^(?:async\s+)?(${NAME})\s*=>`, 'u');
const PARAMETER = new RegExp(String.raw`^(\.\.\.)?\s*(${NAME})?[^=]*(?:=\s*(.*))?$`, 'su');

/** The text of each parameter, with comments dropped and nested brackets emptied. */
function splitParameters(source: string): string[] {
  const lone = LONE_ARROW_PARAMETER.exec(source);
  if (lone) return [lone[1]!];
  const parameters: string[] = [];
  let depth = 0;
  for (const [token] of source.matchAll(TOKEN)) {
    if (/^\/[/*]/.test(token)) continue;
    if (')]}'.includes(token) && --depth === 0 && parameters.length > 0) break;
    if ((depth === 0 && token === '(') || (depth === 1 && token === ',')) parameters.push('');
    else if (depth === 1 && parameters.length > 0) parameters[parameters.length - 1] += token;
    if ('([{'.includes(token)) depth++;
  }
  return parameters.map((text) => text.trim()).filter(Boolean);
}

function sampleOf(literal: string): unknown {
  if (/^-?\d[\d_]*n$/.test(literal)) return 0n;
  if (/^-?[\d.][\d_.e\s*+-]*$/i.test(literal)) return 0;
  if (/^(true|false|![01])$/.test(literal)) return false;
  return /^(["'`])(?:(?!\1).)*\1$/s.test(literal) ? '' : undefined;
}

/** Reads a function's parameters from its source. Where that is hidden, as in a bound function, only their number is known. */
export function parametersOf(method: (...args: never[]) => unknown): SourceParameter[] {
  const parsed = splitParameters(Function.prototype.toString.call(method)).map((text, index): SourceParameter => {
    const [, dots, name, initial] = PARAMETER.exec(text) ?? [];
    return { name, isRest: dots !== undefined, optional: index >= method.length, sample: sampleOf(initial ?? '') };
  });
  const isPlausible = parsed.length >= method.length && !parsed.slice(0, method.length).some(({ isRest }) => isRest);
  return isPlausible ? parsed : Array.from({ length: method.length }, () => ({ optional: false, isRest: false }));
}
