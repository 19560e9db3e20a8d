// A service worker that keeps every reply to a GET. `?first=cache` prefers those to the network.
const prefersCache = location.search.includes("cache");

addEventListener("install", () => skipWaiting());
addEventListener("activate", (event) => event.waitUntil(clients.claim()));
addEventListener("fetch", (event) => {
  if (event.request.method === "GET") event.respondWith(answer(event.request));
});

async function answer(request) {
  const cache = await caches.open("replies");
  const kept = await cache.match(request, { ignoreVary: true });
  if (kept && prefersCache) return kept;
  try {
    const reply = await fetch(request);
    await cache.put(request, reply.clone());
    return reply;
  } catch {
    return kept ?? Response.error();
  }
}
