/** Joins a path and its parameters, if there are any. */
export function withSearch(path: string, search: string): string {
  return search ? `${path}?${search}` : path;
}

export function withParam(url: string, name: string, value: unknown): string {
  const changed = new URL(url);
  changed.searchParams.set(name, `${value}`);
  return changed.href;
}

export function paramsOf(url: string): URLSearchParams {
  return new URL(url).searchParams;
}

/** Percent-decodes text, or leaves it alone if it is not encoded. */
export function decode(text: string): string {
  try {
    return decodeURIComponent(text);
  } catch {
    return text;
  }
}
