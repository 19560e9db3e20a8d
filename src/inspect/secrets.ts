import { BoundedMap } from "../base/mod.ts";
import type { PluginHost } from "../plugin/mod.ts";
import { decode } from "../url/mod.ts";

const SECRET_FIELD =
  /pass(word|wd|phrase)|token|nonce|secret|jwt|signature|authorization|[a-z]_?key$/i;
const SECRET_PARAM = /^(key|pwd|auth)$/i;
/** Hiding a shorter secret would garble the text, and so reveal it. */
const MIN_LENGTH = 6;
const MAX_REMEMBERED = 100;
const HIDDEN = "…";

/** Keeps credentials out of what an inspector shows: by their names, and by the values in use. */
export class Secrets {
  readonly #host: PluginHost;
  /** With those of earlier logins, whose requests may end later. */
  readonly #values = new BoundedMap<string, true>(MAX_REMEMBERED);

  constructor(host: PluginHost) {
    this.#host = host;
    this.refresh();
    host.on("session", () => this.refresh());
  }

  /** Takes in the values that the source has now. */
  refresh(): void {
    for (const value of secretsOf(this.#host).filter(({ length }) => length >= MIN_LENGTH)) {
      this.#values.set(value, true).set(encodeURIComponent(value), true);
    }
  }

  /** A URL, or any text that may hold one. */
  hideIn(text: string): string {
    let hidden = text.replace(/([?&])([^=&\s]*)=[^&\s]*/g, (pair, lead, given) => {
      const name = decode(given).replace(/\[.*/, "");
      return SECRET_FIELD.test(name) || SECRET_PARAM.test(name)
        ? `${lead}${given}=${HIDDEN}`
        : pair;
    });
    for (const value of this.#values.keys()) hidden = hidden.replaceAll(value, HIDDEN);
    return hidden;
  }

  toJSON(data: unknown): string {
    const hide = (name: string, value: unknown): unknown => {
      if (value && SECRET_FIELD.test(name)) return HIDDEN;
      return typeof value === "string" ? this.hideIn(value) : value;
    };
    return JSON.stringify(data, hide, 2) ?? "";
  }
}

/** The tokens and nonces that a source has now. */
function secretsOf({ baseURL = "", http, writing }: PluginHost): string[] {
  const { logins, sessions } = writing?.auth ?? {};
  const all = [...sessions?.within([baseURL]) ?? [], ...logins?.open ?? []];
  const tokens = all.flatMap(({ tokens }) => [tokens.token, tokens.refreshToken]);
  return [http.fixedAuthorization?.replace(/^\w+ /, ""), ...tokens].flatMap((token) => token || []);
}
