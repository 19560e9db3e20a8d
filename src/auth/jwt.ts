import { asRow, type Row } from "../base/mod.ts";

/** How long before its end a token is renewed, unless its whole life is short. */
const MARGIN = 30_000;

export function isJWT(token: string): boolean {
  return /^eyJ.*\..*\./.test(token);
}

/** When to renew a token by this machine's clock, if it says. `isNew` says that a server has just made it. */
export function renewalTimeOf(token: string, isNew: boolean): number | undefined {
  const { exp, iat } = claimsOf(token);
  if (typeof exp !== "number") return;
  const now = Date.now();
  const life = typeof iat === "number" ? (exp - iat) * 1000 : undefined;
  const margin = Math.min(MARGIN, Math.max((life ?? Infinity) / 4, 0));
  const due = exp * 1000 - margin;
  // A new token that is already due, or not issued yet, shows that the clocks disagree.
  const isSkewed = isNew && (due <= now || Number(iat) * 1000 > now);
  if (!isSkewed) return due;
  if (life !== undefined) return now + life - margin;
  const left = exp * 1000 - now;
  return left > 0 ? now + left * 0.75 : undefined;
}

export function claimsOf(token: string): Row {
  // The outbox asks for each write, and an error is slow to make.
  if (!token.includes(".")) return {};
  try {
    const [, claims = ""] = token.split(".");
    return asRow(JSON.parse(atob(claims.replaceAll("-", "+").replaceAll("_", "/"))));
  } catch {
    return {};
  }
}
