// A stand-in for the site in tests/servers/wordpress. One contract suite runs on both.
import { wordpress } from "../servers/seed.js";
import { bodyOf, cookiesOf, reply, serve } from "./serve.js";
import { Api, failure } from "./wordpress_api.js";

const NONCE = "5e1f0c2ab9";
const NOTICE =
  '\uFEFF<br />\n<b>Notice</b>:  Undefined index ["x"] in <b>plugin.php</b> on line <b>3</b><br />\n';

function userNamed(login, password) {
  if (password?.replaceAll(" ", "") === wordpress.password) {
    return wordpress.users.find((user) => user.login === login);
  }
}

async function handle(api, request, isPlain) {
  const { origin, pathname, searchParams: params } = new URL(request.url);
  const header = (name) => request.headers.get(name);
  if (!["GET", "POST"].includes(request.method)) return reply("<html>Not allowed</html>", 405);
  const body = await bodyOf(request);
  const visitor = userNamed(cookiesOf(request).wordpress_logged_in, wordpress.password);
  if (pathname === "/wp-login.php") {
    return reply(undefined, 302, {
      "set-cookie": `wordpress_logged_in=${userNamed(body.log, body.pwd).login}; Path=/`,
    });
  }
  if (pathname === "/wp-admin/admin-ajax.php") return visitor ? reply(NONCE) : reply("0", 400);
  const route = params.get("rest_route") ?? (!isPlain && /^\/wp-json(\/.*)/.exec(pathname)?.[1]);
  if (!route) return reply("<!doctype html><html><body>The Potting Shed</body></html>");

  const nonce = header("x-wp-nonce");
  // A login cookie outranks a password, and counts only with its nonce.
  const user = visitor
    ? nonce && visitor
    : userNamed(...atob(header("authorization")?.slice(6) ?? "").split(":"));
  const quirks = header("x-quirks")?.split(" ") ?? [];
  const method = params.get("_method") ?? request.method;
  const root = isPlain ? `${origin}/index.php?rest_route=` : `${origin}/wp-json`;
  const result = nonce && (!visitor || nonce !== NONCE)
    ? failure(403, "rest_cookie_invalid_nonce", "Cookie check failed")
    : api.call({ method, route, params, body, user, quirks, root });
  if (!quirks.includes("noise")) return reply(result.body, result.status, result.headers);
  return reply(`${NOTICE}${JSON.stringify(result.body)}\n<!-- cached {"in": 0.2} -->`);
}

/** A new site, as a function from `Request` to `Response`. */
export function wordpressSite() {
  const api = new Api();
  return (request) => handle(api, request, false);
}

export function startWordpress() {
  let api = new Api();
  const pretty = serve((request) => handle(api, request, false));
  const plain = serve((request) => handle(api, request, true));
  return {
    origin: pretty.origin,
    plainOrigin: plain.origin,
    baseURL: `${pretty.origin}/wp-json`,
    reset: () => api = new Api(),
    stop: () => Promise.all([pretty.stop(), plain.stop()]),
  };
}
