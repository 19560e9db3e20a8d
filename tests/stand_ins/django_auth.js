import { django } from "../servers/seed.js";
import { cookiesOf, Refusal, reply } from "./serve.js";

const random = () => crypto.randomUUID().replaceAll("-", "");

/** The logins of the Django stand-in. */
export class Accounts {
  /** Users by API token, JWT, refresh token and session id. */
  #users = new Map();
  #tokens = new Map();

  #issue(user, token) {
    this.#users.set(token, user);
    return token;
  }

  #token(user) {
    if (!this.#tokens.has(user)) this.#tokens.set(user, this.#issue(user, random()));
    return this.#tokens.get(user);
  }

  #pair(user, isExpired) {
    const jwt = () => `eyJ0.${random()}.sig`;
    return {
      access: this.#issue(isExpired ? undefined : user, jwt()),
      refresh: this.#issue(user, jwt()),
    };
  }

  /** With sessions first, DRF answers 403 where it would answer 401. */
  userOf(request, sessionFirst) {
    const { sessionid, csrftoken } = cookiesOf(request);
    if (sessionFirst && this.#users.has(sessionid)) {
      if (request.method !== "GET" && request.headers.get("x-csrftoken") !== csrftoken) {
        throw new Refusal(403, { detail: "CSRF Failed: CSRF token missing or incorrect." });
      }
      return this.#users.get(sessionid);
    }
    const [keyword, token = ""] = request.headers.get("authorization")?.split(" ") ?? [];
    if (keyword !== "Token" && keyword !== "Bearer") return;
    const isJWT = keyword === "Bearer";
    const user = isJWT === token.includes(".") && this.#users.get(token);
    if (user) return user;
    throw new Refusal(sessionFirst ? 403 : 401, {
      detail: "Invalid token.",
      ...isJWT && { code: "token_not_valid" },
    });
  }

  handle(route, request, { username, password, refresh }) {
    const checked = (status = 400) => {
      if (django.users.includes(username) && password === django.password) return username;
      const message = "Unable to log in with provided credentials.";
      throw new Refusal(
        status,
        status === 400 ? { non_field_errors: [message] } : { detail: message },
      );
    };
    const spend = () => {
      const user = this.#users.get(refresh);
      if (this.#users.delete(refresh)) return user;
      throw new Refusal(401, { detail: "Token is blacklisted", code: "token_not_valid" });
    };
    // These views refuse an old token even beside a right password.
    const user = route.startsWith("jwt")
      ? undefined
      : this.userOf(request, route === "session/logout");
    switch (route) {
      case "token":
        return reply({ token: this.#token(checked()) });
      case "key":
        return reply({ key: this.#token(checked()) });
      case "djoser/token/login":
        return reply({ auth_token: this.#token(checked()) });
      case "djoser/token/logout":
        this.#users.delete(this.#tokens.get(user));
        this.#tokens.delete(user);
        return reply(undefined, 204);
      case "jwt":
        return reply(this.#pair(checked(401)));
      case "jwt/expired":
        return reply(this.#pair(checked(), true));
      case "jwt/refresh":
        return reply(this.#pair(spend()));
      case "jwt/logout":
        spend();
        return reply({});
      case "session":
        return reply(undefined, 204, [
          ["set-cookie", `sessionid=${this.#issue(checked(), random())}; Path=/; HttpOnly`],
          ["set-cookie", `csrftoken=${random()}; Path=/`],
        ]);
      case "session/logout":
        this.#users.delete(cookiesOf(request).sessionid);
        return reply(undefined, 204);
    }
    return reply("<h1>Not Found</h1>", 404);
  }
}
