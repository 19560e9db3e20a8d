import { assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FakeTime } from "@std/testing/time";
import { shareAcrossTabs } from "../../mod.ts";
import { until } from "../support/client.js";
import { range, record } from "../support/helpers.js";
import { describeBoth, DJANGO, sourceOn, WORDPRESS } from "../support/stage.js";

const jwt = (claims) => `eyJ0.${btoa(JSON.stringify(claims))}.sig`;
const refusal = (status, code) => Response.json({ detail: "No.", code }, { status });

/** A source that declines to log in. `routes` answer by the last segment of a path. */
function scene(routes, options, backend = DJANGO) {
  const log = [];
  const source = sourceOn(
    (url, init) => {
      const name = /(\w+)\/?$/.exec(url.pathname)[1];
      log.push(name);
      return routes[name](init.headers.authorization, init);
    },
    options,
    backend,
  );
  source.addEventListener("authentication", (event) => {
    log.push("prompt");
    event.preventDefault();
  });
  return { source, story: () => log.splice(0).join(" ") };
}

describe("a logout", () => {
  const expired = () => refusal(401, "token_not_valid");
  const renewed = () => ({ access: "new" });
  const onlyNew = (header) => header === "Bearer new" ? {} : expired();

  for (
    const [name, routes, steps, ends] of [
      [
        "renews an expired token",
        { logout: onlyNew, refresh: renewed },
        "logout refresh logout",
        true,
      ],
      [
        "is over if the refresh is refused",
        { logout: expired, refresh: expired },
        "logout refresh",
        true,
      ],
      [
        "rejects if the refresh fails",
        { logout: expired, refresh: () => refusal(500) },
        "logout refresh",
        false,
      ],
      [
        "rejects if a good token is refused",
        { logout: () => refusal(401), refresh: renewed },
        "logout refresh logout",
        false,
      ],
      ["rejects after a 403", { logout: () => refusal(403) }, "logout", false],
      [
        "tries the refresh token alone",
        { logout: (header) => header ? expired() : {} },
        "logout logout",
        true,
      ],
      ["rejects if that is not enough", { logout: () => refusal(401) }, "logout logout", false],
    ]
  ) {
    it(name, async () => {
      const { source, story } = scene(routes, { refreshURL: routes.refresh && "/refresh/" });
      await source.authorize("old", ["/private/"], false, { refreshToken: "r" });
      const hasEnded = await source.revokeAuthorization("http://127.0.0.1/logout/").then(
        () => true,
        () => false,
      );
      assertEquals([story(), hasEnded, source.isAuthorized("/private/")], [steps, ends, false]);
    });
  }

  it("of a session that had ended is told from a CSRF failure by userURL", async () => {
    for (const isLoggedIn of [true, false]) {
      const routes = {
        logout: () => refusal(403),
        user: () => isLoggedIn ? { id: 1 } : refusal(403),
      };
      const { source } = scene(routes, { userURL: "/user/" });
      assertEquals(
        await source.revokeAuthorization("/logout/").then(() => false, () => true),
        isLoggedIn,
      );
    }
  });
});

describe("a refresh cookie", () => {
  it("is tried once for all 401s, and not after a logout", async () => {
    const routes = {
      rows: (header) => header ? [] : refusal(401),
      refresh: () => ({ access: "new" }),
    };
    const { source, story } = scene(routes, { refreshURL: "/refresh/" });
    await Promise.all(range(2).map(() => source.get("/rows/")));
    assertEquals(story(), "rows rows refresh rows rows");
    await source.revokeAuthorization();
    await assertRejects(() => source.get("/rows/"));
    assertEquals(story(), "rows prompt");
  });

  it("may have been another user's, whose data a login then drops", async () => {
    const { source } = scene({ rows: () => [], login: () => ({ access: "new", refresh: "" }) });
    await source.fetchList("/rows/");
    await source.authenticate("/login/", {});
    assertEquals(source.isCached("/rows/"), false);
  });
});

describeBoth("renew", (backend) => {
  it("is called shortly before a JWT ends, when a request needs it", async () => {
    using time = new FakeTime();
    const issue = () => jwt({ iat: Date.now() / 1000, exp: Date.now() / 1000 + 300 });
    let renewals = 0;
    const { source } = scene({ rows: (header) => [header] }, {}, backend);
    await source.authorize(issue(), undefined, false, { renew: () => ++renewals && issue() });
    for (const [seconds, expected] of [[269, 0], [2, 1], [1, 1]]) {
      time.tick(seconds * 1000);
      const [[header]] = await Promise.all(range(2).map(() => source.get("/rows")));
      assertEquals([header.split(" ")[0], renewals], ["Bearer", expected]);
    }
  });

  it("is not called for each request when this clock is ahead", async () => {
    let renewals = 0;
    const old = jwt({ iat: 1000, exp: 1300 });
    const { source } = scene({ rows: () => [] }, {}, backend);
    await source.authorize(old, undefined, false, { renew: () => ++renewals && old });
    for (const _ of range(3)) await source.get("/rows");
    assertEquals(renewals, 1);
  });

  it("mends a 401, ends the login by giving nothing, and ends none by throwing", async () => {
    const answer = (header) => header?.endsWith("new") ? [] : refusal(401);
    for (
      const [renew, outcome, isAuthorized] of [
        [() => "new", "read", true],
        [() => null, 401, false],
        [() => Promise.reject({ status: "offline" }), "offline", true],
      ]
    ) {
      const { source } = scene({ rows: answer, me: answer }, {}, backend);
      await source.authorize("old", undefined, false, { renew });
      assertEquals(
        [
          await source.get("/rows").then(() => "read", (error) => error.status),
          source.isAuthorized(),
        ],
        [outcome, isAuthorized],
      );
    }
  });
});

it("a userURL that fails to answer ends no login", async () => {
  const { source, story } = scene(
    { rows: () => refusal(401), me: () => refusal(500) },
    {},
    WORDPRESS,
  );
  await source.authorize("token");
  await assertRejects(() => source.get("/rows"), Error, "401");
  assertEquals([story(), source.isAuthorized()], ["rows me", true]);
});

it("a tab that restores a spent token is given the new one, and one that has stopped hears nothing", async () => {
  const routes = {
    rows: (header) => header === "Bearer new" ? [] : refusal(401),
    refresh: () => ({ access: "new", refresh: "second" }),
  };
  const [first, late, stopped] = range(3).map(() => scene(routes, { refreshURL: "/refresh/" }));
  const options = { name: crypto.randomUUID() };
  const restore = ({ source }) =>
    source.authorize("old", undefined, false, { refreshToken: "first" });
  shareAcrossTabs(stopped.source, options)();
  shareAcrossTabs(first.source, options);
  await restore(first);
  await first.source.get("/rows/");
  const tokens = record(late.source, "authorization");
  await restore(late);
  shareAcrossTabs(late.source, options);
  await until(() => tokens.length === 2);
  await late.source.get("/rows/");
  assertEquals([late.story(), tokens[1].refreshToken, stopped.source.isAuthorized()], [
    "rows",
    "second",
    false,
  ]);
  for (const { source } of [first, late]) source.dispose();
});

it("a password that the server echoes stays out of the message, in any kind of body", async () => {
  const fields = { username: "demo", password: "open-sesame-1234" };
  const form = new FormData();
  for (const entry of Object.entries(fields)) form.set(...entry);
  const detail = `${fields.password} is wrong`;
  using source = sourceOn(() => Response.json({ detail }, { status: 400 }));
  for (const credentials of [fields, form, new URLSearchParams(fields)]) {
    await assertRejects(() => source.authenticate("/login/", credentials), Error, "400 … is wrong");
  }
});
