/** Deeper values would overflow the stack of any code that walks them. */
const MAX_DEPTH = 256;

/**
 * Parses JSON, with a limit on nesting. An integer that a number cannot hold
 * exactly becomes a string, since rounding it would name another row.
 */
export function parseJSON(text: string): unknown {
  let exact = "";
  let copied = 0;
  for (let at = 0, depth = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === 34) at = endOfString(text, at);
    // Setting this bit turns square brackets into curly ones.
    else if ((code | 32) === 125) depth--;
    else if ((code | 32) === 123 && ++depth > MAX_DEPTH) {
      throw new RangeError(`JSON is nested over ${MAX_DEPTH} deep`);
    } else if (code === 45 || isDigit(code)) {
      const start = at;
      while (isDigit(text.charCodeAt(at + 1))) at++;
      if (at - start > 14 && isUnsafeInteger(text, start, at + 1)) {
        exact += `${text.slice(copied, start)}"${text.slice(start, at + 1)}"`;
        copied = at + 1;
      }
    }
  }
  return JSON.parse(exact + text.slice(copied));
}

function isDigit(code: number): boolean {
  return code > 47 && code < 58;
}

/** Whether the digits are a whole number, not part of a float, over 2^53. */
function isUnsafeInteger(text: string, start: number, end: number): boolean {
  return !/[.e+]/i.test(text.charAt(start - 1) + text.charAt(end)) &&
    !Number.isSafeInteger(+text.slice(start, end));
}

function endOfString(text: string, at: number): number {
  while (++at < text.length) {
    const code = text.charCodeAt(at);
    if (code === 34) break;
    if (code === 92) at++;
  }
  return at;
}
