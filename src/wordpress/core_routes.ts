/** The start of core's routes, on a site of its own or on WordPress.com. */
const CORE = /\/wp\/v2\/(?:sites\/[^/]+\/)?(.*)/;

/** Core's routes whose records go by a name, and the field that holds it. None of them pages. */
const NAME_FIELDS: Record<string, string> = {
  "application-passwords": "uuid",
  "block-patterns/categories": "name",
  "block-patterns/patterns": "name",
  "block-types": "name",
  "icons": "name",
  "menu-locations": "name",
  "plugins": "plugin",
  "sidebars": "id",
  "statuses": "slug",
  "taxonomies": "slug",
  "template-parts": "id",
  "templates": "id",
  "themes": "stylesheet",
  "types": "slug",
  "widget-types": "id",
  "widgets": "id",
};

/** A route followed by a key with slashes: `theme//slug`, or `folder/file`. */
const SLASHED_KEY =
  /^(?:template(?:s|-parts)(\/(?:[^/]+\/){1,2}\/[^/]+)|(?:plugins|themes|block-types|icons|block-patterns\/patterns)(\/[^/]+\/[^/]+))$/;

/** What follows `/wp/v2/` in a path, if it is one of core's. */
function coreRouteOf(path: string): string | undefined {
  return CORE.exec(path)?.[1];
}

export function isCoreRoute(path: string): boolean {
  return CORE.test(path);
}

/** Core's search takes no notice of `offset`. */
export function ignoresOffset(path: string): boolean {
  return /^search\/?$/.test(coreRouteOf(path) ?? "");
}

/** The field that names the records of a folder, if they do not go by a number. */
export function nameFieldOf(folder: string): string | undefined {
  const route = coreRouteOf(folder)?.replace(/^users\/\w+\//, "") ?? "";
  return Object.hasOwn(NAME_FIELDS, route) ? NAME_FIELDS[route] : undefined;
}

/** Where the folder ends in a path whose key has slashes. Apache refuses them as `%2F`. */
export function folderEnd(path: string): number | undefined {
  const [, template, other] = SLASHED_KEY.exec(coreRouteOf(path) ?? "") ?? [];
  const key = template ?? other;
  return key ? path.length - key.length : undefined;
}
