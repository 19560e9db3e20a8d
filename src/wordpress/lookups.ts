import type { Access } from "../auth/access.ts";
import { badArgument } from "../base/arguments.ts";
import { type Key, toKey } from "../base/key.ts";
import { isRow } from "../base/values.ts";
import type { ObjectSpec, Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { DataSourceError } from "../http/error.ts";
import type { Send } from "../http/request.ts";
import { SharedTask } from "../http/shared_task.ts";
import type { Watchdog } from "../http/watchdog.ts";
import { Walk } from "../paging/walk.ts";
import { decode, withSearch } from "../url/params.ts";
import { coreRouteOf, nameFieldOf } from "./core_routes.ts";
import { WORDPRESS_PAGES } from "./pages.ts";

const SLUG = "slug:";
const MAX_KEYS = 100;
/** Servers refuse URLs of 8 kB, and echo ours in a `Link` header. */
const MAX_URL_LENGTH = 3000;

type Found = Map<Key | undefined, unknown>;

interface Batch {
  keys: Set<Key>;
  length: number;
  task: SharedTask<Found>;
}

/** The key for a slug, which WordPress keeps encoded and in lower case. */
export function slugKey(slug: unknown): string | undefined {
  return typeof slug === "string" ? SLUG + decode(slug).toLowerCase() : undefined;
}

/** The key that a look-up in a folder asks for. Throws if `given` is none. */
export function lookupKey(folder: string, given: unknown): Key {
  if (typeof given === "number" && Number.isSafeInteger(given) && given >= 0) return given;
  if (typeof given !== "string" || !given) throw badArgument("key", given, "an id or a slug");
  // A template has a slug as well as a name.
  const isName = /\/template(s|-parts)$/.test(folder) ? given.includes("/") : nameFieldOf(folder);
  return (isName ? toKey(given) : slugKey(given)) ?? given;
}

/** Finds objects by id, name or slug. The look-ups of one tick share requests. */
export class Lookups {
  readonly #access: Access;
  readonly #watchdog: Watchdog;
  readonly #open = new Map<string, Batch>();

  constructor(access: Access, watchdog: Watchdog) {
    this.#access = access;
    this.#watchdog = watchdog;
  }

  async find(spec: ObjectSpec, call: Cancellation, timeout?: number): Promise<unknown> {
    const access = this.#access;
    const { key, folder, shape } = spec;
    const sendUnder = (cancellation: Cancellation): Send => (request) =>
      access.send({ ...request, timeout }, cancellation);
    if (typeof key === "string" && !key.startsWith(SLUG)) {
      return await askAlone(spec.url, sendUnder(call), access.hasCredential(folder));
    }
    // A plugin's route may take only one slug.
    const isShared = typeof key === "number" || coreRouteOf(folder) !== undefined;
    const name = `${isShared ? typeof key : key} ${folder} ${shape} ${timeout}`;
    let batch = this.#open.get(name);
    if (!batch || isClosed(batch)) {
      const keys = new Set<Key>();
      const task = new SharedTask(async (shared) => {
        try {
          await this.#watchdog.sleep(0, shared, timeout);
        } finally {
          if (this.#open.get(name)?.keys === keys) this.#open.delete(name);
        }
        return shared.run((it) =>
          typeof key === "number"
            ? findIds(spec, [...keys], sendUnder(it), access.hasCredential(folder))
            : findSlugs(spec, [...keys], sendUnder(it))
        );
      });
      this.#open.set(name, batch = { keys, length: 0, task });
    }
    batch.keys.add(key);
    batch.length += encodeURIComponent(key).length + 5;
    return (await batch.task.join(call)).get(key) ?? null;
  }
}

function isClosed({ keys, length, task }: Batch): boolean {
  return keys.size === MAX_KEYS || length > MAX_URL_LENGTH || task.cancellation.cancelled;
}

async function findIds(
  { folder, shape }: Spec,
  ids: Key[],
  send: Send,
  isUser: boolean,
): Promise<Found> {
  const found: Found = new Map();
  const params = listParams(shape, "id");
  // A list takes no password, and a user's one object may well be a draft.
  if (!params.has("password") && (ids.length > 1 || !isUser)) {
    params.set("include", `${ids}`);
    const { rows } = await new Walk(WORDPRESS_PAGES, send, `${folder}?${params}`).step();
    for (const row of rows.filter(isRow)) found.set(toKey(row.id), row);
  }
  // Lists leave out drafts and pingbacks, and a route may know no `include`.
  await Promise.all(
    ids.filter((id) => !found.has(id)).map(async (id) => {
      found.set(id, await askAlone(withSearch(`${folder}/${id}`, shape), send, isUser));
    }),
  );
  return found;
}

async function findSlugs({ folder, shape }: Spec, keys: Key[], send: Send): Promise<Found> {
  const found: Found = new Map();
  const params = listParams(shape, "id,slug");
  // One parameter each, or commas and spaces would split a slug. WooCommerce refuses that form.
  const name = coreRouteOf(folder) === undefined ? "slug" : "slug[]";
  for (const key of keys) params.append(name, `${key}`.slice(SLUG.length));
  const walk = new Walk(WORDPRESS_PAGES, send, `${folder}?${params}`);
  do {
    const { rows } = await walk.step();
    for (const row of rows.filter(isRow)) {
      // A plugin's records may have a name for an id, and no slug.
      const key = slugKey(row.slug ?? row.id);
      if (!found.has(key)) found.set(key, row);
    }
    // Only slugs that several pages share can overflow a reply.
    if (rows.length < MAX_KEYS) break;
  } while (walk.next && keys.some((key) => !found.has(key)));
  return found;
}

/** The parameters of one full page in a shape, with the fields by which rows are matched. */
function listParams(shape: string, neededFields: string): URLSearchParams {
  const params = new URLSearchParams(shape);
  const fields = params.get("_fields");
  if (fields) params.set("_fields", `${fields},${neededFields}`);
  params.delete("page");
  params.delete("offset");
  params.set("per_page", `${MAX_KEYS}`);
  return params;
}

/** Gives `null` for what a list would have left out in silence. */
async function askAlone(url: string, send: Send, isUser: boolean): Promise<unknown> {
  try {
    const { body } = await send({ url, asksNoLogin: !isUser });
    // A deleted record is gone, except to a source that has itself logged in.
    return !isUser && isRow(body) && body.status === "trash" ? null : body;
  } catch (error) {
    if (!(error instanceof DataSourceError)) throw error;
    const { status, code = "" } = error;
    const isMissing = status === 404 && !!code && code !== "rest_no_route";
    const isDenied = status === 403 || status === 401 && !isUser;
    if (isMissing || isDenied && /_(forbidden|cannot_view|cannot_read(_post)?)$/.test(code)) {
      return null;
    }
    throw error;
  }
}
