import type { URLs } from "../url/mod.ts";
import type { Cache } from "./cache.ts";
import type { FolderSchemas } from "./folder_schemas.ts";
import type { ShapeRules } from "./shape_rules.ts";
import type { Specs } from "./specs.ts";

/** What the functions of this folder share. */
export interface CacheContext {
  readonly urls: URLs;
  readonly cache: Cache;
  readonly schemas: FolderSchemas;
  readonly shapeRules: ShapeRules;
  readonly specs: Specs;
  /** Each hears of the scopes whose user has left, just before their queries are cleared. */
  readonly userLeftListeners: ((scopes: string[]) => void)[];
  /** Gets what listeners, hooks and subscribers throw. */
  onError(error: unknown): void;
}
