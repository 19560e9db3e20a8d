// Drives WebKitGTK, the engine of Safari, by WebDriver, with as much of Playwright's interface as the
// tests use. Each session has a profile of its own, which ends with it.
import { outputOf } from "../../scripts/command.ts";
import { connect, freePort, launch } from "../servers/process.js";

const START_TIMEOUT = 30_000;
const COMMAND_TIMEOUT = 90_000;

/** If the browser dies as it starts, its driver never answers. It then gets two more tries. */
export function launchWebKit() {
  return start().catch(start).catch(start);
}

/** It can reach loopback only: all else goes to a proxy that is not there. */
async function start() {
  const [port, closedPort] = [freePort(), freePort()];
  const binary = (await outputOf("sh", ["-c", "ls /usr/lib/*/webkit2gtk-4.*/MiniBrowser"]))
    .split("\n")[0];
  const kill = await launch(
    "xvfb-run",
    ["-a", "WebKitWebDriver", `--port=${port}`, "--host=127.0.0.1"],
    () => connect(port),
    { WEBKIT_DISABLE_COMPOSITING_MODE: "1", NO_AT_BRIDGE: "1" },
  );
  let path = "/session";
  async function send(command, body, method = "POST") {
    const url = `http://127.0.0.1:${port}${path}${command}`;
    const signal = AbortSignal.timeout(path === "/session" ? START_TIMEOUT : COMMAND_TIMEOUT);
    const init = { method, body: body && JSON.stringify(body), signal };
    const { value } = await (await fetch(url, init)).json();
    if (value?.error) throw new Error(`${value.error}: ${value.message}`);
    return value;
  }

  const nowhere = `127.0.0.1:${closedPort}`;
  const alwaysMatch = {
    "webkitgtk:browserOptions": { binary, args: ["--automation"] },
    proxy: { proxyType: "manual", httpProxy: nowhere, sslProxy: nowhere, noProxy: ["127.0.0.1"] },
    timeouts: { script: 60_000 },
  };
  const { sessionId } = await send("", { capabilities: { alwaysMatch } }).catch(async (error) => {
    throw new Error(`WebKit did not start: ${error.message}\n${await kill()}`);
  });
  path += `/${sessionId}`;
  const firstWindow = await send("/window", undefined, "GET");

  // WebDriver speaks to one window at a time.
  let last = Promise.resolve();
  function sendTo(handle, ...command) {
    const result = last.then(() => send("/window", { handle })).then(() => send(...command));
    last = result.catch(() => {});
    return result;
  }

  return {
    async newPage() {
      const { handle } = await sendTo(firstWindow, "/window/new", { type: "tab" });
      return {
        goto: (url) => sendTo(handle, "/url", { url }),
        close: () => sendTo(handle, "/window", undefined, "DELETE"),
        async evaluate(task, argument) {
          const script = `return (async () => JSON.stringify([
            await (${task})(${JSON.stringify(argument)})
          ]))()`;
          return JSON.parse(await sendTo(handle, "/execute/sync", { script, args: [] }))[0];
        },
      };
    },
    async close() {
      await send("", undefined, "DELETE").finally(kill);
    },
  };
}
