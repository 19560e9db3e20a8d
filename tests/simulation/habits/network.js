// All between the device and the server: requests that wait their turn, mishaps, the browser's HTTP
// cache, and a middleware for Idempotency-Key.

const MAX_AGE = 60_000;
const PAST_THE_CACHE = ["no-store", "no-cache", "reload"];
const GATEWAY_ERROR = { status: 502, text: "<h1>Bad Gateway</h1>" };

const isRead = (method) => method === "GET" || method === "OPTIONS";

export class Network {
  isDown = false;
  /** When the HTTP cache has answered, and when that reply was read. */
  cacheHits = [];
  /** Nothing fails any more. */
  isHealed = false;
  waiting = [];
  #world;
  #cache = new Map();
  #repliesByKey = new Map();

  constructor(world) {
    this.#world = world;
  }

  fetch(href, init) {
    return new Promise((resolve, reject) => this.waiting.push({ href, init, resolve, reject }));
  }

  /** Answers the oldest request. */
  step() {
    const { href, init, resolve, reject } = this.waiting.shift();
    const reply = init.signal?.aborted ? undefined : this.#exchange(href, init);
    if (reply) resolve(responseOf(reply));
    else reject(new TypeError("Failed to fetch"));
  }

  /** The page is gone. A write that it has sent may still arrive. */
  cutOff() {
    for (const { href, init } of this.waiting.splice(0)) {
      if (isRead(init.method ?? "GET")) continue;
      this.#exchange(href, init, this.#world.random.pick(["request lost", "reply lost"]));
    }
  }

  #exchange(href, init, fate) {
    const { habits, random, counts, database, trace } = this.#world;
    const method = init.method ?? "GET";
    const cached = method === "GET" && !PAST_THE_CACHE.includes(init.cache) &&
      this.#cache.get(href);
    if (cached && Date.now() - cached.time < MAX_AGE) {
      trace.push(`  GET ${href} from the HTTP cache`);
      this.cacheHits.push({ ...this.#world.moment(), readAt: cached.time });
      return cached.reply;
    }
    if (isRead(method) && this.isDown) return;

    const headers = isRead(method) ? undefined : new Headers(init.headers);
    const write = headers && this.#world.writeOf(headers.get("x-write"));
    const mishap = this.isDown ? "offline" : fate ?? this.#drawMishap(method);
    const body = bodyOf(init.body);
    const arrives = !["offline", "request lost", "502 before"].includes(mishap);
    const line = trace.push(`  ${method} ${href} ${write?.tag ?? ""} ${textOf(init.body, body)}`);
    database.shown = [];
    const reply = arrives ? this.#serve({ method, url: new URL(href), body, write }, headers) : {};
    trace[line - 1] += ` -> ${reply.status ?? ""} ${mishap ?? ""}`;
    if (this.#world.tracesReplies && reply.text) trace.push(`      ${reply.text}`);

    const moment = this.#world.moment();
    const isLoss = !!mishap && mishap !== "offline";
    write?.attempts.push({ ...moment, arrives, isLoss, isInDoubt: !!(mishap || reply.isPartial) });
    if (mishap !== "offline") counts.requests++;
    if (write && isLoss) counts.losses++;
    if (mishap?.startsWith("502")) return GATEWAY_ERROR;
    if (mishap) {
      // A loss is often the start of a spell offline, which gives the other editor time.
      if (!this.isDown && !random(2)) this.setDown(true);
      return;
    }
    for (const row of database.shown) row.reads.push({ ...moment, cells: row.cells });
    if (write && reply.status < 400) this.#cache.delete(href);
    if (method === "GET" && habits.httpCache && reply.status === 200 && init.cache !== "no-store") {
      this.#cache.set(href, { reply, time: moment.time });
    }
    return reply;
  }

  setDown(isDown) {
    this.isDown = isDown;
    this.#world.trace.push(isDown ? "the network goes" : "the network returns");
  }

  #drawMishap(method) {
    if (this.isHealed) return;
    const roll = this.#world.random(100);
    if (isRead(method)) return ["502 before", "request lost"][roll];
    if (roll < 10) return roll % 2 ? "request lost" : "reply lost";
    if (roll < 14) return roll % 2 ? "502 before" : "502 after";
  }

  #serve(request, headers) {
    const { habits, server } = this.#world;
    const key = habits.idempotencyKeys && headers?.get("idempotency-key");
    if (this.#repliesByKey.has(key)) return this.#repliesByKey.get(key);
    const { body, ...rest } = server.handle(request);
    const reply = { ...rest, text: JSON.stringify(body) ?? "" };
    if (key && reply.status < 300) this.#repliesByKey.set(key, reply);
    return reply;
  }
}

/** A file stands for its name. */
function bodyOf(body) {
  if (typeof body === "string") return JSON.parse(body);
  return Object.fromEntries([...body ?? []].map(([name, value]) => [name, value.name ?? value]));
}

function textOf(sent, body) {
  return sent && typeof sent !== "string" ? JSON.stringify(body) : sent ?? "";
}

/** A real `Response` would take most of a seed's time. */
function responseOf({ status, text, headers = {} }) {
  return {
    status,
    ok: status < 300,
    statusText: "",
    headers: { get: (name) => headers[name.toLowerCase()] ?? null },
    text: () => Promise.resolve(text),
  };
}
