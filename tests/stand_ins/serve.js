/** Thrown by a stand-in to answer with an error. */
export class Refusal {
  constructor(status, body, headers) {
    this.response = reply(body, status, headers);
  }
}

/** The response of a refusal. Any other error is a fault of the stand-in. */
export function refused(error) {
  if (error instanceof Refusal) return error.response;
  throw error;
}

/** A string is HTML, `undefined` is nothing, and all else is JSON. */
export function reply(body, status = 200, headers = {}) {
  if (body === undefined) return new Response(null, { status, headers });
  if (typeof body !== "string") return Response.json(body, { status, headers });
  return new Response(body, {
    status,
    headers: [["content-type", "text/html"], ...new Headers(headers)],
  });
}

export function cookiesOf(request) {
  const pairs = request.headers.get("cookie")?.split("; ") ?? [];
  return Object.fromEntries(pairs.map((pair) => pair.split("=")));
}

export async function bodyOf(request) {
  const type = request.headers.get("content-type") ?? "";
  if (type.includes("json")) return await request.json();
  return type.includes("form") ? Object.fromEntries(await request.formData()) : {};
}

/** Serves on loopback, with CORS. */
export function serve(handle) {
  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const response = request.method === "OPTIONS" ? reply() : await handle(request);
    for (
      const [name, value] of Object.entries({
        "allow-origin": request.headers.get("origin") ?? "*",
        "allow-credentials": "true",
        "allow-methods": "GET, POST, PUT, PATCH, DELETE",
        "allow-headers": "authorization, content-type, x-csrftoken, x-wp-nonce",
        "expose-headers": "x-wp-total, x-wp-totalpages, link",
      })
    ) response.headers.set(`access-control-${name}`, value);
    return response;
  });
  return { origin: `http://127.0.0.1:${server.addr.port}`, stop: () => server.shutdown() };
}
