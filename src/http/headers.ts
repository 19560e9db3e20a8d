/** In a SvelteKit `load`, `get` throws for most headers. Iterating does not. */
export function headerIn(headers: Headers | undefined, name: string): string | undefined {
  try {
    return headers?.get(name) ?? undefined;
  } catch {
    return new Map(headers).get(name);
  }
}

/** The whole number in a header, if it has one. */
export function countIn(headers: Headers | undefined, name: string): number | undefined {
  const value = parseInt(headerIn(headers, name) ?? "");
  return value >= 0 ? value : undefined;
}

/** The URL in a `Link` header whose relation begins so, unless it is marked as having no results. */
export function linkIn(headers: Headers, relation: string): string | undefined {
  const links = headerIn(headers, "link")?.matchAll(/<([^>]*)>([^<]*)/g) ?? [];
  for (const [, url, attributes = ""] of links) {
    const relations = /\brel="?([^";,]*)/.exec(attributes)?.[1]?.split(" ") ?? [];
    const isEmpty = /\bresults="?false/.test(attributes);
    if (!isEmpty && relations.some((name) => name.startsWith(relation))) return url;
  }
}
