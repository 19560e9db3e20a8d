// Only `keepOffline` imports this, so that no source's bundle has the rules.
import { DJANGO_LIST_RULES } from "../django/list_rules.ts";
import type { ListRules } from "../filters/mod.ts";
import { WORDPRESS_LIST_RULES } from "../wordpress/list_rules.ts";

/** By the name of their backend. */
export const LIST_RULES: Record<string, ListRules | undefined> = {
  django: DJANGO_LIST_RULES,
  wordpress: WORDPRESS_LIST_RULES,
};
