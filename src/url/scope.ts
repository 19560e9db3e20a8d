/** Whether a URL is one of `scopes`, or lies under one. */
export function isWithin(url: string, ...scopes: string[]): boolean {
  return scopes.some((scope) => {
    if (!url.startsWith(scope)) return false;
    const following = url.charAt(scope.length);
    return following === "" || following === "/" || following === "?";
  });
}

/** The scheme, host and port of a URL, or nothing if it is relative. It parses no URL. */
export function originOf(url: string): string {
  return /^\w+:\/\/[^/]+/.exec(url)?.[0] ?? "";
}

/** A path without its last segment. */
export function parentOf(path: string): string {
  return path.slice(0, path.lastIndexOf("/"));
}
