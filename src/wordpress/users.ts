import type { UserRules } from "../auth/mod.ts";
import { asRow, isRow, type Row, toKey } from "../base/mod.ts";

/** How WordPress and its plugins name their users. */
export const WORDPRESS_USERS: UserRules = {
  // The most used JWT plugin has the third form.
  idInClaims: ({ user_id, sub, data }) => user_id ?? sub ?? asRow(asRow(data).user).id,
  idInReply,
};

/** Core has an `id`. A plugin's route may have any of the others. */
function idInReply({ id, uuid, username, email, user }: Row): unknown {
  return toKey(id ?? uuid ?? username ?? email) ?? (isRow(user) ? idInReply(user) : undefined);
}
