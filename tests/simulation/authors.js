// Knows in which login each write was made, and so which logins may sign it.
import { DataSourceError } from "../../mod.ts";

/** Where a login can hold: at the rows, at a route beside them, and at all other URLs. */
export const PLACES = ["rows", "memos", "rest"];

/** The header by which the model knows a call, since a delete has no body. */
export const CALL_HEADER = "x-call";

/** A token, and each of its renewals, has the number of its login. */
const numberIn = (token) => +/\d+/.exec(token)?.[0];

export class Authors {
  /** By place: the login that holds there. */
  holders = new Map();
  #logins = new Map();
  #calls = [];
  #faults;

  constructor(faults) {
    this.#faults = faults;
  }

  loginOf(token) {
    return this.#logins.get(numberIn(token));
  }

  /** Gives places to a login, which is `{ user, token }`, new or not. */
  logIn(login, places) {
    this.#logins.set(numberIn(login.token), login);
    for (const call of this.#calls.filter(({ place }) => places.includes(place))) {
      const holder = this.holders.get(call.place);
      if (!call.awaitsLogin && holder !== login) call.mayAbort = true;
      if (call.awaitsLogin) call.signers.add(login);
      else if (holder?.isRefused) call.answers.push({ refused: holder, login });
      call.awaitsLogin = false;
    }
    for (const place of places) this.holders.set(place, login);
  }

  logOut(places) {
    for (const call of this.#calls) call.mayAbort ||= places.includes(call.place);
    for (const place of places) this.holders.delete(place);
  }

  /** Notes a write as it is made. `isAuthorized` is what the source says of its URL. */
  begin(place, isAuthorized) {
    const login = this.holders.get(place);
    const awaitsLogin = !login || login.isRefused && !isAuthorized;
    const signers = new Set(login ? [login] : []);
    const id = this.#calls.length;
    const call = { id, place, login, signers, answers: [], awaitsLogin, isAnonymous: awaitsLogin };
    this.#calls.push(call);
    return call;
  }

  /** Checks a request as it leaves the client. */
  checkSigner({ url, init }) {
    const call = this.#calls[init.headers[CALL_HEADER]];
    if (!call) return;
    // A save may begin by reading its row, and fail there.
    call.hasBegun = true;
    if (init.method === "GET") return;
    const signer = this.loginOf(init.headers.authorization);
    // A write's 401 may arrive after the login that answers it.
    for (const { refused, login } of call.answers) {
      if (refused.hasRefusedWrite && call.signers.has(refused)) call.signers.add(login);
    }
    // A refused token is left out, and the 401 that follows asks for a login.
    const isAllowed = signer
      ? call.signers.has(signer)
      : call.awaitsLogin || call.signers.has(this.holders.get(call.place));
    if (isAllowed) return;
    const author = call.login?.token ?? "a visitor";
    this.#faults.push(
      `${kindOf(call, signer, url)}: call ${call.id} of ${author} goes to ${url.pathname} ` +
        `with ${signer?.token}`,
    );
  }

  /** Notes a reply as it reaches the client. */
  noteReply({ init }, status, body) {
    // A renewal has answered the 401, so no login will.
    if (body?.access) this.loginOf(body.access).hasRefusedWrite = false;
    if (status !== 401 || init.signal.aborted) return;
    const signer = this.loginOf(init.headers.authorization);
    if (signer) signer.isRefused = true;
    const call = this.#calls[init.headers[CALL_HEADER]];
    if (!call) return;
    for (const login of signer ? [signer] : call.signers) login.hasRefusedWrite = true;
  }

  /** Checks why a write has failed, unless its caller has aborted it. */
  checkFailure(call, error) {
    const isAbort = error.name === "AbortError";
    if (isAbort && !call.mayAbort) {
      this.#faults.push(`write aborted in its own login: call ${call.id}: ${error.message}`);
    }
    if (!isAbort && !call.hasBegun && call.mayAbort && error instanceof DataSourceError) {
      this.#faults.push(`no AbortError: call ${call.id}: ${error.message}`);
    }
  }
}

function kindOf({ login, isAnonymous }, signer, url) {
  if (!signer) return "write sent after its logout";
  if (url.pathname.endsWith("/batch/v1")) return "batch signed by another login";
  if (isAnonymous) return "write signed by a later login than the first";
  return signer.user === login.user
    ? "write signed by its user's next login"
    : "write signed by another user";
}
