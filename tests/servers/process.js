import { delay } from "@std/async";

/** Starts a server, waits until `isReady`, and returns what kills it. */
export async function launch(command, args, isReady, env = {}) {
  // Its own process group, so that its workers can be ended with it.
  const child = new Deno.Command("setsid", {
    args: [command, ...args],
    env,
    stdout: "null",
    stderr: "piped",
  }).spawn();
  const log = new Response(child.stderr).text();
  let isOver = false;
  child.status.then(() => isOver = true);
  const kill = async () => {
    if (!isOver) Deno.kill(-child.pid, "SIGKILL");
    await child.status;
    return log;
  };
  for (let tries = 0; tries < 600 && !isOver; tries++) {
    if (await isReady().then(() => true, () => false)) return kill;
    await delay(100);
  }
  throw new Error(`${command} did not start:\n${await kill()}`);
}

export function freePort() {
  const listener = Deno.listen({ hostname: "127.0.0.1", port: 0 });
  listener.close();
  return listener.addr.port;
}

export async function connect(port) {
  (await Deno.connect({ hostname: "127.0.0.1", port })).close();
}

/** The path of a file beside the module at `base`. */
export function beside(base, name) {
  return decodeURIComponent(new URL(name, base).pathname);
}
