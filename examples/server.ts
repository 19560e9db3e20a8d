import { outputOf } from "../scripts/command.ts";

const TYPES: Record<string, string> = {
  html: "text/html; charset=utf-8",
  css: "text/css",
  js: "text/javascript",
  map: "application/json",
};

/** Where the examples find their APIs. */
export interface Backends {
  django: string;
  wordpress: string;
}

/** Serves the examples and the browser bundle on loopback, under a strict content policy. */
export function serveExamples(backends: Backends, port = 0): Deno.HttpServer<Deno.NetAddr> {
  const origins = Object.values(backends).map((url) => new URL(url).origin).join(" ");
  // A photo that is not sent yet has a blob: URL.
  const policy =
    `default-src 'self'; img-src data: blob: ${origins}; connect-src 'self' ${origins}`;

  let fieldApp: Promise<string> | undefined;

  async function read(path: string): Promise<string> {
    if (path === "/backends.js") return `export default ${JSON.stringify(backends)};`;
    if (path === "/field/main.js") {
      const cwd = new URL("..", import.meta.url);
      return await (fieldApp ??= outputOf(Deno.execPath(), [
        "bundle",
        "-q",
        "--platform=browser",
        "examples/field/main.tsx",
      ], { cwd }));
    }
    const file = new URL(
      /^\/(abeyance|offline|inspect)\./.test(path) ? `../dist/browser${path}` : `.${path}`,
      import.meta.url,
    );
    const text = await Deno.readTextFile(file).catch(() => "");
    return text.replace(
      '"API_URL"',
      () => `"${new URL(backends.django).href.replaceAll("&", "&amp;")}"`,
    );
  }

  return Deno.serve({ hostname: "127.0.0.1", port, onListen() {} }, async ({ url }) => {
    const path = new URL(url).pathname.replace(/\/$/, "/index.html");
    const type = TYPES[/^[\w/]+(?:\.js)?\.(\w+)$/.exec(path)?.[1]!];
    const body = type && await read(path);
    if (!type || !body) return new Response("Not found", { status: 404 });
    return new Response(body, {
      headers: { "content-type": type, "content-security-policy": policy },
    });
  });
}
