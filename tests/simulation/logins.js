// The logins and logouts of the main simulation, at the base URL or under it.
import { PLACES } from "./authors.js";
import { BACKENDS } from "./model.js";

/** With no place, a login or logout is for all URLs. */
const urlsOf = (place) => place && [`/${place}/`];
const placesOf = (place) => place ? [place] : PLACES;

export function logIn(run, user, place) {
  const { model } = run;
  const token = `token-${++run.stamp}`;
  const refreshToken = run.renews ? `refresh-${run.stamp}-` : undefined;
  run.trace.push(`  as ${user} with ${token} at ${place ?? "the base"}`);
  model.tokens.set(token, user);
  model.refreshTokens.set(refreshToken, user);
  model.delivered.add(refreshToken);
  const login = { user, token, refreshToken, firstRefreshToken: refreshToken };
  authorize(run, login, place);
}

function authorize(run, login, place) {
  const { authors } = run.model;
  const places = placesOf(place);
  if (places.includes("rows") && authors.holders.get("rows") !== login) run.becomes(login.user);
  authors.logIn(login, places);
  const { token, refreshToken } = login;
  return run.source.authorize(token, urlsOf(place), false, { refreshToken });
}

/** Whether a place has a login that both sides accept. */
export function isLoggedInAt({ model, source }, place) {
  const token = model.authors.holders.get(place)?.token;
  return model.tokens.has(token) && source.isAuthorized(`/${place}/`);
}

export function switchUser(run) {
  const how = run.random(run.renews ? 8 : 4);
  run.trace.push(`  way ${how}`);
  if (how === 1) logOut(run, "revokeAuthorization");
  else if (how === 2 || how === 3) logIn(run, run.random.pick(["a", "b"]));
  else if (how === 4 || how === 6) logOutAtServer(run);
  else expire(run, "rows");
  if (how === 5) run.model.refreshTokens.clear();
}

/** Logs in or out under the base URL, or lets the token of such a place expire. */
export function switchNarrowly(run) {
  const { random } = run;
  const place = random.pick(["rows", "memos"]);
  const how = random(6);
  run.trace.push(`  way ${how} at ${place}`);
  if (how < 3) logIn(run, random.pick(["a", "b"]), place);
  else if (how === 3) expire(run, place);
  else if (how === 4 && run.backend === BACKENDS.django) logOut(run, "revokeAuthorization", place);
  else logOut(run, "cancelAuthorization", random.pick([place, undefined]));
}

/** Authorizes a token that is in use, as an effect that runs again does. */
export function repeatLogin(run) {
  const { model, random, source } = run;
  const from = random.pick(PLACES);
  if (!isLoggedInAt(run, from)) return;
  const login = model.authors.holders.get(from);
  const place = random.pick([undefined, undefined, "rows", "memos"]);
  run.trace.push(`  ${login.token} at ${place ?? "the base"}`);
  // Where it takes the place of another login, that one's data has to go.
  const keepsData = placesOf(place).every((it) => model.authors.holders.get(it) === login);
  const cachedIds = () => source.dehydrate().queries.flatMap(({ rows }) => rows.map((it) => it.id));
  const before = keepsData ? cachedIds() : [];
  authorize(run, login, place).then((isAccepted) => {
    run.expect(isAccepted, `same token refused: ${login.token}`);
    const after = cachedIds();
    const dropped = before.filter((id) => !after.includes(id));
    run.expect(!dropped.length, `same token drops data: rows ${dropped}`);
  });
}

function expire({ model }, place) {
  model.tokens.delete(model.authors.holders.get(place)?.token);
}

function logOut(run, method, place) {
  const { model, source } = run;
  run.trace.push(`  ${method} at ${place ?? "the base"}`);
  if (place !== "memos") run.becomes(undefined);
  model.authors.logOut(placesOf(place));
  if (method === "cancelAuthorization") source.cancelAuthorization(urlsOf(place));
  else run.track(source.revokeAuthorization(undefined, urlsOf(place)));
}

/** The user's data stays until the server has answered, and then goes whatever it said. */
function logOutAtServer(run) {
  const { model, views } = run;
  const first = model.authors.holders.get("rest")?.firstRefreshToken;
  model.authors.logOut(PLACES);
  run.confirmed = new Map();
  const logout = run.source.revokeAuthorization("/logout/").finally(() => {
    if (views === run.views) run.becomes(undefined);
    // It may have dropped a later user's data too, and what that had revealed.
    else run.views = new Set();
  });
  run.track(logout, () => {
    const isOpen = (token) => token?.startsWith(first) && model.delivered.has(token);
    run.expect(![...model.refreshTokens.keys()].some(isOpen), "a logout has left its login open");
  });
}
