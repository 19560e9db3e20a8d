import type { Row } from "../base/mod.ts";
import { type Cancellation, type DataSourceError, sendRequest, statusOf } from "../http/mod.ts";
import type { AuthContext } from "./context.ts";
import type { Credential } from "./credential.ts";

/**
 * Asks the server whether a user is still logged in, once for all requests that were sent by
 * `sentTick`. Gives nothing if there is no URL to ask. A server that fails to answer ends no login.
 */
export async function isLoggedIn(
  auth: AuthContext,
  error: DataSourceError,
  credential: Credential | undefined,
  sentTick: number,
  call: Cancellation,
): Promise<boolean | undefined> {
  const given = auth.logins.userURLFor(error, credential);
  if (!given || !credential && !auth.urls.hasBaseOrigin(error.url)) return;
  const url = auth.urls.resolve(given, true).href;
  if (error.method === "GET" && error.url === url) return false;
  const generation = credential?.generation;
  let check = auth.userCheck;
  if (
    !check || check.credential !== credential || check.generation !== generation ||
    check.tick < sentTick
  ) {
    const tick = auth.challenges.tick();
    check = auth.userCheck = {
      credential,
      generation,
      tick,
      answer: askServer(auth, url, credential),
    };
  }
  return await call.race(check.answer);
}

async function askServer(
  auth: AuthContext,
  url: string,
  credential: Credential | undefined,
): Promise<boolean | undefined> {
  try {
    const { body } = await sendRequest(
      auth,
      { url, cause: "login" },
      auth.lifetime,
      () => credential,
    );
    return !!body && (body as Row).is_authenticated !== false;
  } catch (error) {
    const status = statusOf(error);
    return status === 404 ? undefined : status !== 401 && status !== 403;
  }
}
