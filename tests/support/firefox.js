// Drives Debian's Firefox by WebDriver BiDi, with as much of Playwright's interface as the tests use.
// Playwright itself needs a patched Firefox.
import { connect, freePort, launch } from "../servers/process.js";
import { deferred } from "./helpers.js";

/** It can reach loopback only: all else goes to a proxy that is not there. */
export async function launchFirefox(profile) {
  const [port, closedPort] = [freePort(), freePort()];
  const preferences = {
    "network.proxy.type": 1,
    "network.proxy.http": "127.0.0.1",
    "network.proxy.http_port": closedPort,
    "network.proxy.ssl": "127.0.0.1",
    "network.proxy.ssl_port": closedPort,
    "network.proxy.failover_direct": false,
    "network.proxy.allow_bypass": false,
    "network.dns.disabled": true,
  };
  await Deno.writeTextFile(
    `${profile}/user.js`,
    Object.entries(preferences).map((pair) => `user_pref(${JSON.stringify(pair).slice(1, -1)});\n`)
      .join(""),
  );
  const flags = [
    "--headless",
    "--no-remote",
    "--profile",
    profile,
    `--remote-debugging-port=${port}`,
  ];
  const kill = await launch("firefox-esr", flags, () => connect(port), { HOME: profile });

  const socket = new WebSocket(`ws://127.0.0.1:${port}/session`);
  const calls = [];
  socket.onmessage = ({ data }) => {
    const { id, type, result, message } = JSON.parse(data);
    if (type === "error") calls[id].reject(new Error(message));
    else calls[id]?.resolve(result);
  };
  await new Promise((resolve, reject) =>
    Object.assign(socket, { onopen: resolve, onerror: reject })
  );
  const send = (method, params = {}) => {
    socket.send(JSON.stringify({ id: calls.push(deferred()) - 1, method, params }));
    return calls.at(-1).promise;
  };
  await send("session.new", { capabilities: {} });

  return {
    async newPage() {
      const { context } = await send("browsingContext.create", { type: "tab" });
      return {
        goto: (url) => send("browsingContext.navigate", { context, url, wait: "complete" }),
        close: () => send("browsingContext.close", { context }),
        async evaluate(task, argument) {
          const call = `(${task})(${JSON.stringify(argument)})`;
          const expression = `(async () => JSON.stringify([await ${call}]))()`;
          const { result, exceptionDetails } = await send("script.evaluate", {
            expression,
            target: { context },
            awaitPromise: true,
          });
          if (exceptionDetails) throw new Error(exceptionDetails.text);
          return JSON.parse(result.value)[0];
        },
      };
    },
    async close() {
      const closed = new Promise((resolve) => socket.onclose = resolve);
      await send("browser.close");
      await closed;
      await kill();
    },
  };
}
