import type { PluginHost } from "../../plugin/mod.ts";
import { baseLoginOf } from "./base_login.ts";

/** Hears what the source's own requests show of its login. */
export interface LoginListeners {
  /** A server has asked for a new login in its place. */
  onOver(): void;
  /** It works again: it has been renewed or given anew, or what was refused has succeeded. */
  onBack(): void;
  /** A request with cookies was refused, which may or may not be the end of their login. */
  onDoubt(): void;
}

/** Follows the login at a source's `baseURL`, for as long as the plugin is attached. */
export function followLogin(host: PluginHost, { onOver, onBack, onDoubt }: LoginListeners): void {
  let refusedURL: string | undefined;
  const isUnderBaseLogin = (url: string): boolean =>
    host.http.urls.isUnderBase(url) &&
    host.writing?.auth.sessions.at(url) === baseLoginOf(host)?.session;

  host.on("session", (session) => {
    if (session.change === "in" || session.change === "renewed") {
      if (!baseLoginOf(host)?.session?.isRefused) onBack();
    } else if (session.change === "needed" && isUnderBaseLogin(session.url)) {
      refusedURL = session.url;
      onOver();
    }
  });
  host.on("request", ({ request: { url, cause }, status = 0 }) => {
    if (url === refusedURL && status >= 200 && status < 300 && !baseLoginOf(host)?.token) {
      refusedURL = undefined;
      onBack();
    }
    if (status === 403 && cause !== "login" && baseLoginOf(host)?.usesCookies) onDoubt();
  });
}
