// Keeps the app's own files, so that it opens with no network. It leaves the API alone.
const FILES = ["./", "main.js", "../style.css"].map((path) => new URL(path, location).href);

addEventListener("install", (event) => {
  event.waitUntil(caches.open("app").then((cache) => cache.addAll(FILES)));
});

addEventListener("fetch", (event) => {
  const [url] = event.request.url.split(/[?#]/);
  if (FILES.includes(url)) event.respondWith(fetch(event.request).catch(() => caches.match(url)));
});
