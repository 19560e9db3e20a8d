import { abortError } from "../http/cancellation.ts";
import type { Core } from "./core.ts";
import type { Send } from "./dialect.ts";
import { Walk } from "./walk.ts";

const PAGES_AHEAD = 2;

/** Yields every row of a list, past the cache. */
export async function* iterate(
  { access, dialect, lifetime, urls }: Core,
  url: string,
  signal?: AbortSignal,
): AsyncGenerator<unknown> {
  const start = urls.address(url).url;
  const call = lifetime.child(signal);
  let isSameUser: (() => boolean) | undefined;
  const send: Send = async (request) => {
    const reply = await access.send(request, call);
    isSameUser ??= reply.isSameUser;
    return reply;
  };
  try {
    const walk = new Walk(dialect, send, dialect.bulkURL?.(start, Infinity) ?? start);
    while (walk.next) {
      const { rows } = await walk.step();
      walk.readAhead(PAGES_AHEAD);
      for (const row of rows) {
        call.throwIfCancelled();
        if (!isSameUser!()) throw abortError("The user has changed");
        yield row;
      }
    }
  } finally {
    call.cancel();
  }
}
