import type { UserRules } from "../auth/mod.ts";
import { asRow, isRow, type Row, toKey } from "../base/mod.ts";

/** How DRF's login packages name their users. */
export const DJANGO_USERS: UserRules = {
  // simplejwt has the first, and other issuers the others.
  idInClaims: ({ user_id, sub, data }) => user_id ?? sub ?? asRow(asRow(data).user).id,
  idInReply,
  isVisitor: (body) => body.is_authenticated === false,
};

function idInReply({ id, pk, uuid, username, email, user }: Row): unknown {
  return toKey(id ?? pk ?? uuid ?? username ?? email) ??
    (isRow(user) ? idInReply(user) : undefined);
}
