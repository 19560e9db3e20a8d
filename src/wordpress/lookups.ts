import { badArgument, isRow, type Key, type Row, toKey } from "../base/mod.ts";
import type { ObjectSpec } from "../cache/mod.ts";
import {
  type Cancellation,
  type Client,
  DataSourceError,
  type Send,
  SharedTask,
  statusOf,
  type Watchdog,
} from "../http/mod.ts";
import { Pager } from "../paging/mod.ts";
import type { LoadRequest, LookUp } from "../read/mod.ts";
import { decode, isDots, withSearch } from "../url/mod.ts";
import { isCoreRoute, nameFieldOf } from "./core_routes.ts";
import { WORDPRESS_PAGES } from "./pages.ts";

const SLUG = "slug:";
const MAX_KEYS = 100;
/** Servers refuse URLs of 8 kB, and echo ours in a `Link` header. */
const MAX_URL_LENGTH = 3000;

/** The rows of a list by key, or why there is no list. */
interface Listed {
  rows: Map<Key | undefined, Row>;
  error?: unknown;
}

interface Batch {
  keys: Set<Key>;
  length: number;
  task: SharedTask<Listed | undefined>;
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
  if (isName) return toKey(given) ?? given;
  // A plugin's record may go by a code, whose case counts.
  return isCoreRoute(folder) ? slugKey(given) ?? given : SLUG + decode(given);
}

/** Makes what finds objects by id, name or slug. The look-ups of one tick share a list. */
export function makeLookUp(client: Client, watchdog: Watchdog): LookUp {
  const open = new Map<string, Batch>();

  const sendUnder = (call: Cancellation, shared: LoadRequest): Send => (request) =>
    client.send(
      { ...shared, ...request, asksNoLogin: shared.asksNoLogin || request.asksNoLogin },
      call,
    );

  /** Gives nothing if it is better to ask for the one object alone. */
  function joinList(
    spec: ObjectSpec,
    call: Cancellation,
    request: LoadRequest,
  ): Promise<Listed | undefined> {
    const { key, folder, shape } = spec;
    const isId = typeof key === "number";
    // A plugin's route may take only one slug.
    const kind = isId ? "ids" : "slugs";
    const name = `${
      isId || isCoreRoute(folder) ? kind : key
    } ${folder} ${shape} ${request.timeout}`;
    let batch = open.get(name);
    if (!batch || isClosed(batch)) {
      const keys = new Set<Key>();
      const task = new SharedTask(async (shared) => {
        try {
          await watchdog.sleep(0, shared, request.timeout);
        } finally {
          if (open.get(name)?.keys === keys) open.delete(name);
        }
        // A user's one object may well be a draft, which no list has.
        if (isId && keys.size === 1 && client.hasCredential(folder)) return;
        return shared.run((it) => list(spec, [...keys], sendUnder(it, request)));
      });
      batch = { keys, length: 0, task };
      open.set(name, batch);
    }
    batch.keys.add(key);
    batch.length += encodeURIComponent(key).length + 5;
    return batch.task.join(call);
  }

  return async (spec, call, request, needsDetail) => {
    const { key, folder, shape } = spec;
    const send = sendUnder(call, request);
    const [isCore, slug] = [isCoreRoute(folder), slugIn(key)];
    // A list takes no password.
    const isListable = slug !== undefined ||
      typeof key === "number" && !needsDetail && !new URLSearchParams(shape).has("password");
    const listed = isListable ? await joinList(spec, call, request) : undefined;
    const row = listed?.rows.get(slugKey(slug) ?? key);
    if (row && (!needsDetail || !row.id)) return { row, isListed: !isCore && !!row.id };
    if (slug !== undefined && !row && (isCore || isDots(slug))) return { row: null };

    // Lists leave out drafts and pingbacks, and a plugin's may know neither `include` nor `slug`.
    const url = slug === undefined
      ? spec.url
      : withSearch(`${folder}/${encodeURIComponent(`${row?.id ?? slug}`)}`, shape);
    try {
      const record = await askAlone(url, send, client.hasCredential(folder));
      return { row: slug === undefined || hasSlug(record, slug) ? record : null };
    } catch (error) {
      if (statusOf(error) !== 404) throw error;
      // The 404 may be that of a wrong route, unless the folder has a list.
      const { rows, error: listError } = listed ?? await list(spec, [key], send);
      if (statusOf(listError) >= 400) throw listError;
      const isNoRoute = (error as DataSourceError).code === "rest_no_route";
      if (isNoRoute && listError && slug === undefined) throw error;
      return { row: request.asksNoLogin ? null : row ?? rows.get(key) ?? null };
    }
  };
}

function isClosed({ keys, length, task }: Batch): boolean {
  return keys.size === MAX_KEYS || length > MAX_URL_LENGTH || task.cancellation.cancelled;
}

function slugIn(key: Key): string | undefined {
  return `${key}`.startsWith(SLUG) ? `${key}`.slice(SLUG.length) : undefined;
}

/** `folder/7` gives the record with that id, and `folder/reviews` may be another list. */
function hasSlug(record: unknown, slug: string): boolean {
  return isRow(record) && slugKey(record.slug ?? slug) === slugKey(slug);
}

/** Lists the objects of some ids or slugs. A plugin's folder need not have such a list. */
async function list({ folder, shape }: ObjectSpec, keys: Key[], send: Send): Promise<Listed> {
  const slugs = keys.flatMap((key) => slugIn(key) ?? []);
  const isCore = isCoreRoute(folder);
  const idField = nameFieldOf(folder) ?? "id";
  const params = listParams(shape, slugs.length ? "id,slug" : idField);
  // One parameter each, or commas and spaces would split a slug. WooCommerce refuses that form.
  for (const slug of slugs) params.append(isCore ? "slug[]" : "slug", slug);
  if (!slugs.length) params.set("include", `${keys}`);

  const found: Listed["rows"] = new Map();
  const pager = new Pager(WORDPRESS_PAGES, send, `${folder}?${params}`);
  try {
    do {
      const { rows } = await pager.step();
      for (const row of rows.filter(isRow)) {
        // A plugin's records may have a name for an id, and no slug.
        const key = slugs.length ? slugKey(row.slug ?? row.id) : toKey(row[idField]);
        if (!found.has(key)) found.set(key, row);
      }
      // Only slugs that several pages share can overflow a reply.
      if (rows.length < MAX_KEYS) break;
    } while (pager.next && slugs.some((slug) => !found.has(slugKey(slug))));
  } catch (error) {
    // An envelope is "no list", and has no status.
    const isNoList = error instanceof DataSourceError &&
      (error.status ? [400, 403, 404].includes(error.status) : error.body !== undefined);
    if (!isNoList || isCore && !nameFieldOf(folder)) throw error;
    return { rows: found, error };
  }
  return { rows: found };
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
