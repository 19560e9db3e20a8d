import type { Access } from "../auth/access.ts";
import { badArgument } from "../base/arguments.ts";
import { isPlain } from "../base/values.ts";
import type { Cancellation } from "../http/cancellation.ts";
import { encodeBody } from "../http/encode.ts";
import { isRefusal } from "../http/error.ts";
import type { Reply, Request } from "../http/request.ts";
import type { URLs } from "../url/urls.ts";
import type { OptionNames } from "./option_names.ts";
import type { DeleteRequestOptions, SendOptions } from "./options.ts";

/** Sends the low-level calls, which go past the cache. */
export class DirectCalls {
  readonly #urls: URLs;
  readonly #access: Access;
  readonly #optionNames: OptionNames;
  readonly #lifetime: Cancellation;
  readonly #invalidate: (scopes: string[]) => void;

  constructor(
    urls: URLs,
    access: Access,
    optionNames: OptionNames,
    lifetime: Cancellation,
    invalidate: (scopes: string[]) => void,
  ) {
    this.#urls = urls;
    this.#access = access;
    this.#optionNames = optionNames;
    this.#lifetime = lifetime;
    this.#invalidate = invalidate;
  }

  async send<T>(method: string, url: string, body: unknown, options?: SendOptions): Promise<T> {
    if (method !== "DELETE") this.#optionNames.check(method === "GET" ? "get" : "send", options);
    const request = { method, url: this.#urls.resolve(url, true).href, body: encodeBody(body) };
    return (await this.#run(request, options)).body as T;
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

  async #run(request: Request, options?: SendOptions): Promise<Reply> {
    let scopes = this.#urls.scopes(options?.invalidates ?? []);
    try {
      return await this.#lifetime.run((call) => this.#access.send(request, call), options?.signal);
    } catch (error) {
      if (isRefusal(error)) scopes = [];
      throw error;
    } finally {
      if (scopes.length) this.#invalidate(scopes);
    }
  }
}
