import type { Access } from "../auth/access.ts";
import { type Key, toKey } from "../base/key.ts";
import type { Row } from "../base/values.ts";
import type { ObjectSpec, Spec } from "../cache/spec.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { DataSourceError } from "../http/error.ts";
import type { Send } from "../http/request.ts";
import { SharedTask } from "../http/shared_task.ts";
import { Walk } from "../paging/walk.ts";
import { decode, withSearch } from "../url/params.ts";
import { WORDPRESS_PAGES } from "./pages.ts";

const SLUG = "slug:";
/** Servers refuse URLs of 8 kB, and echo ours in a `Link` header. */
const MAX_URL_LENGTH = 3000;

interface Batch {
  keys: Set<Key>;
  length: number;
  task: SharedTask<Map<Key | undefined, unknown>>;
}

/** The key for a slug, which WordPress keeps encoded and in lower case. */
export function slugKey(slug: unknown): string | undefined {
  return typeof slug === "string" ? SLUG + decode(slug).toLowerCase() : undefined;
}

/** Finds objects by id or slug. The look-ups of one tick share requests. */
export class Lookups {
  readonly #open = new Map<string, Batch>();

  async find(spec: ObjectSpec, access: Access, call: Cancellation): Promise<unknown> {
    const { key } = spec;
    const name = `${typeof key} ${spec.folder} ${spec.shape}`;
    let batch = this.#open.get(name);
    if (
      !batch || batch.keys.size === 100 || batch.length > MAX_URL_LENGTH ||
      batch.task.cancellation.cancelled
    ) {
      const keys = new Set<Key>();
      const task = new SharedTask(async (shared) => {
        await new Promise((resolve) => setTimeout(resolve));
        if (this.#open.get(name)?.keys === keys) this.#open.delete(name);
        const isUser = access.hasCredential(spec.folder);
        return shared.run((it) =>
          this.#request(spec, [...keys], isUser, (request) => access.send(request, it))
        );
      });
      this.#open.set(name, batch = { keys, length: 0, task });
    }
    batch.keys.add(key);
    batch.length += encodeURIComponent(key).length + 5;
    return (await batch.task.join(call)).get(key) ?? null;
  }

  async #request(
    { folder, shape }: Spec,
    keys: Key[],
    isUser: boolean,
    send: Send,
  ): Promise<Map<Key | undefined, unknown>> {
    const found = new Map<Key | undefined, unknown>();
    const byId = typeof keys[0] === "number";
    const params = new URLSearchParams(shape);
    // Drafts are in no list, and a list takes no password.
    let goesDirect = byId &&
      (params.has("password") || isUser);

    if (!goesDirect || keys.length > 1 && !params.has("password")) {
      const fields = params.get("_fields");
      if (fields) params.set("_fields", `${fields},${byId ? "id" : "id,slug"}`);
      params.delete("page");
      params.delete("offset");
      params.set("per_page", "100");
      if (byId) params.set("include", `${keys}`);
      // One parameter each, or commas and spaces would split a slug.
      for (const key of byId ? [] : keys) params.append("slug[]", `${key}`.slice(SLUG.length));
      const walk = new Walk(WORDPRESS_PAGES, send, `${folder}?${params}`);
      do {
        const { rows } = await walk.step();
        for (const row of rows as Row[]) {
          const key = byId ? toKey(row?.id) : slugKey(row?.slug);
          // A route that knows no `include` sends other objects.
          goesDirect ||= byId && !keys.includes(key!);
          if (!found.has(key)) found.set(key, row);
        }
        // Only slugs that several pages share can overflow a reply.
        if (byId || rows.length < 100) break;
      } while (walk.next && keys.some((key) => !found.has(key)));
    }

    await Promise.all(keys.map(async (key) => {
      if (!goesDirect || found.has(key)) return;
      try {
        const url = withSearch(`${folder}/${key}`, shape);
        found.set(key, (await send({ url })).body);
      } catch (error) {
        if (!isMiss(error)) throw error;
      }
    }));
    return found;
  }
}

/** What a list would have left out in silence. */
function isMiss(error: unknown): boolean {
  if (!(error instanceof DataSourceError)) return false;
  const { status, code = "" } = error;
  return status === 404 && !!code && code !== "rest_no_route" ||
    status === 403 && /_(forbidden|cannot_view|cannot_read)$/.test(code);
}
