/** Passes a request on to another origin, so that a page and its API can share one. */
export async function forward(request, origin) {
  const { pathname, search } = new URL(request.url);
  return await fetch(origin + pathname + search, {
    method: request.method,
    headers: [...request.headers, ["x-forwarded-host", request.headers.get("host")]],
    body: request.body && await request.bytes(),
    redirect: "manual",
  });
}
