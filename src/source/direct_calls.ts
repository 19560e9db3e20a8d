import type { Access } from "../auth/access.ts";
import { badArgument, checkNumber } from "../base/arguments.ts";
import { isPlain } from "../base/values.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { encodeBody } from "../http/encode.ts";
import { isRefusal } from "../http/error.ts";
import { isWrite, type Request } from "../http/request.ts";
import type { Edit, Edits } from "../paging/edits.ts";
import type { URLs } from "../url/urls.ts";
import { type Reach, reachOf } from "../write/record.ts";
import type { OptionNames } from "./option_names.ts";
import type { DeleteRequestOptions, RawRequestOptions, SendOptions } from "./options.ts";

/** Hears of a call that may have changed something. */
type OnEnded = (path: string, reach: Reach) => void;

/** Sends the low-level calls, which go past the cache. */
export class DirectCalls {
  readonly #urls: URLs;
  readonly #access: Access;
  readonly #edits: Edits;
  readonly #optionNames: OptionNames;
  readonly #lifetime: Cancellation;
  readonly #onEnded: OnEnded;

  constructor(
    urls: URLs,
    access: Access,
    edits: Edits,
    optionNames: OptionNames,
    lifetime: Cancellation,
    onEnded: OnEnded,
  ) {
    this.#urls = urls;
    this.#access = access;
    this.#edits = edits;
    this.#optionNames = optionNames;
    this.#lifetime = lifetime;
    this.#onEnded = onEnded;
  }

  async send<T>(method: string, url: string, body: unknown, options?: SendOptions): Promise<T> {
    this.#optionNames.check(method === "DELETE" ? "delete" : "send", options);
    return await this.#run({ method, url, body: encodeBody(body) }, options ?? {}) as T;
  }

  /** A body that was taken for options would be left out, and a bulk delete might then delete all. */
  async delete<T>(url: string, options?: DeleteRequestOptions): Promise<T> {
    if (
      options != null && (!isPlain(options) || this.#optionNames.unknown("delete", options).length)
    ) {
      throw badArgument("options of delete()", options, "{ body } for what is to be sent");
    }
    return await this.send("DELETE", url, options?.body, options);
  }

  async request(url: string, init: RawRequestOptions = {}): Promise<Response> {
    const { method = "GET", body, params, timeout, invalidates, headers: given, ...raw } = init;
    const encoded = typeof body === "string" ? body : encodeBody(body ?? undefined);
    const headers = new Headers(given);
    const isJSON = typeof encoded === "string" && encoded !== body;
    if (isJSON && !headers.has("content-type")) headers.set("content-type", "application/json");
    checkNumber("timeout", timeout, 1);
    const options = { params, timeout, invalidates, headers, signal: raw.signal ?? undefined };
    return await this.#run(
      { method: method.toUpperCase(), url, body: encoded, raw },
      options,
    ) as Response;
  }

  async #run(
    given: Request,
    { params, timeout, headers, invalidates, signal }: SendOptions,
  ): Promise<unknown> {
    const url = this.#urls.resolve(this.#urls.withParams(given.url, params), true).href;
    const request = { ...given, url, timeout, headers };
    const reach = reachOf(this.#urls, invalidates);
    const { scopes } = reach;
    reach.includesOwners &&= isWrite(request);
    let mayHaveChanged = reach.includesOwners || scopes.length > 0;
    const endEdits = this.#edits.begin(isWrite(request) ? this.#editsOf(request, scopes) : []);
    try {
      return (await this.#lifetime.run((call) => this.#access.send(request, call), signal)).body;
    } catch (error) {
      if (isRefusal(error)) mayHaveChanged = false;
      throw error;
    } finally {
      endEdits();
      if (mayHaveChanged) this.#onEnded(this.#urls.address(url).path, reach);
    }
  }

  #editsOf({ method, url }: Request, scopes: string[]): Edit[] {
    const { path, key } = this.#urls.address(url);
    const updates = method === "PUT" || method === "PATCH" ? key : undefined;
    return [{ path, updates }, ...scopes.map((path) => ({ path }))];
  }
}
