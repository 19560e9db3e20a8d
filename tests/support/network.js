import { createServer, request as send } from "node:http";
import { deferred } from "./helpers.js";

/** A network between a browser and a real server, which a test can take away or hold up. */
export async function startNetwork(target) {
  let state = "up";
  const unanswered = [];
  const network = {
    /** `up`, `down`, `silent` or `portal`. */
    get state() {
      return state;
    },
    set state(next) {
      state = next;
      // Chromium does not abort a preflight, and six of them would take all its connections.
      for (const socket of unanswered.splice(0)) socket.destroy();
    },
    /** The requests that have reached the server and may have changed something. */
    writes: [],
    /** Tokens that the server is to get no more. */
    revoked: [],
    /** Set to let browsers keep replies, whoever has asked for them. */
    isCacheable: false,

    /** Keeps the next write from the server, or only its reply from the browser. Resolves when it has. */
    catchWrite(reachesServer) {
      network.trap = { ...deferred(), reachesServer };
      return network.trap.promise;
    },
    stop() {
      server.closeAllConnections();
      return new Promise((resolve) => server.close(resolve));
    },
  };

  const server = createServer((request, response) => {
    const { method, url, headers } = request;
    if (network.state === "down") return request.socket.destroy();
    if (network.state === "silent") return unanswered.push(request.socket);
    // A browser repeats a request by itself if a connection that it has reused is dropped.
    const own = { connection: "close", "access-control-max-age": "0" };
    if (network.state === "portal") {
      const cors = {
        "access-control-allow-origin": "*",
        "access-control-allow-headers": "authorization, *",
        "access-control-allow-methods": "*",
      };
      return response.writeHead(200, { ...own, ...cors, "content-type": "text/html" }).end(
        "<h1>Sign in</h1>",
      );
    }
    const isWrite = !["GET", "OPTIONS"].includes(method);
    const trap = isWrite && network.trap;
    if (trap) network.trap = undefined;
    if (trap && !trap.reachesServer) return trap.resolve();
    if (isWrite) network.writes.push(`${method} ${url}`);
    if (network.revoked.some((token) => headers.authorization?.endsWith(token))) {
      delete headers.authorization;
    }
    const forwarded = { ...headers, host: new URL(target).host, "x-forwarded-host": headers.host };
    request.pipe(
      send(target + url, { method, headers: forwarded, agent: false }, (reply) => {
        if (trap) return reply.resume().on("end", trap.resolve);
        if (network.isCacheable) {
          Object.assign(reply.headers, { "cache-control": "max-age=600", vary: "Origin" });
        }
        reply.pipe(response.writeHead(reply.statusCode, { ...reply.headers, ...own }));
      }).on("error", () => request.socket.destroy()),
    );
  });
  await new Promise((resolve) => server.listen(0, "127.0.0.1", resolve));
  network.origin = `http://127.0.0.1:${server.address().port}`;
  return network;
}
