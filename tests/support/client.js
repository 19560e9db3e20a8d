import { delay } from "@std/async";

/** A `fetch` that logs its requests and keeps cookies, as a browser does. */
export function makeClient() {
  const client = {
    requests: [],
    cookies: new Map(),
    async fetch(url, init = {}) {
      const headers = new Headers(init.headers);
      if (client.cookies.size && init.credentials !== "omit") {
        headers.set("cookie", [...client.cookies].map((pair) => pair.join("=")).join("; "));
      }
      client.requests.push({ ...init, url, headers });
      const response = await fetch(url, { ...init, headers });
      for (const line of response.headers.getSetCookie()) {
        client.cookies.set(.../^([^=]*)=([^;]*)/.exec(line).slice(1));
      }
      return response;
    },
    /** How many requests were made since the last call. */
    spent: () => client.requests.splice(0).length,
  };
  return client;
}

/** Waits for something that happens in the background. */
export async function until(isDone) {
  for (let tries = 0; !await isDone(); tries++) {
    if (tries > 2000) throw new Error(`Gave up waiting for ${isDone}`);
    await delay(10);
  }
}
