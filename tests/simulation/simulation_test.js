import { describe, it } from "@std/testing/bdd";
import { Cache } from "../../src/cache/cache.ts";
import { Change, ChangeLog } from "../../src/cache/change_log.ts";
import { Gate } from "../../src/http/gate.ts";
import { Transport } from "../../src/http/transport.ts";
import { Sessions } from "../../src/auth/sessions.ts";
import { FolderSchemas } from "../../src/cache/folder_schemas.ts";
import { QueryState } from "../../src/cache/query.ts";
import { ShapeRules } from "../../src/cache/shape_rules.ts";
import { Originals } from "../../src/wordpress/originals.ts";
import { DjangoKeys } from "../../src/django/keys.ts";
import { DjangoRenames } from "../../src/django/renames.ts";
import { DjangoDataSource } from "../../mod.ts";
import { assertNoticed, itBreaksNoRule } from "./seeds.js";
import { simulate } from "./simulate.js";

/** Each breaks one rule: the class, its method, a broken version, and the fault to expect. */
const SABOTAGE = {
  "reads that ignore later writes": [ChangeLog, "since", () => () => [], /undone|is back/],
  "lost invalidations": [Cache, "expire", () => () => {}, /but the server has/],
  "data that outlives its user": [Sessions, "assign", (assign) =>
    function (...args) {
      assign.apply(this, args);
      return [];
    }, /sees a row of/],
  "a gate that stays shut": [Gate, "setOpen", (setOpen) =>
    function (open) {
      this.wasShut ||= !open;
      setOpen.call(this, !this.wasShut);
    }, /hangs/],
  "writes that are retried": [Transport, "send", (send) =>
    function (...args) {
      return send.apply(this, args).catch(() => send.apply(this, args));
    }, /applied twice/],
  "requests that the inspector does not hear of": [
    Transport,
    "send",
    (send) =>
      function (request, ...rest) {
        if (request.method) this.tried = { emit() {} };
        return send.call(this, request, ...rest);
      },
    /the inspector told/,
  ],
  "lists that change in place": [Cache, "set", (set) =>
    function (query, ...rest) {
      if (Array.isArray(query.value)) query.value.pop();
      return set.call(this, query, ...rest);
    }, /was changed/],
  "parameters that all count as filters": [ShapeRules, "ofList", () => () => "", /gave the shape/],
  "replies that suit every shape": [Change, "add", (add) =>
    function (object) {
      add.call(this, { ...object, copyFor: () => ({ row: object.row, isExact: true }) });
    }, /gave the shape/],
  "lists that never prove abbreviated": [
    FolderSchemas,
    "compareFieldSets",
    () => () => {},
    /gave the shape/,
  ],
  "rows that answer unchecked": [FolderSchemas, "needsCheck", () => () => false, /gave the shape/],
  "actions that make nothing stale": [DjangoDataSource, "post", (post) =>
    function (url, body) {
      return post.call(this, url, body, { invalidates: [] });
    }, /but the server has/],
  "inserts that answer unproven": [QueryState, "markUnverified", () => () => {}, /gave the shape/],
  "slugs that are never learnt": [DjangoKeys, "learn", () => () => {}, /another row/],
  "edited slugs as addresses": [DjangoRenames, "keyOf", (keyOf) =>
    function (object, folder) {
      return object.slug ?? keyOf.call(this, object, folder);
    }, /another row/],

  "logouts that swallow a refusal": [
    DjangoDataSource,
    "revokeAuthorization",
    (tell) =>
      function (...args) {
        return tell.apply(this, args).catch(() => {});
      },
    /left its login open/,
  ],
  "records that are saved whole": [Originals, "changesOf", () => (object) => object, /left alone/],
  "deep copies that are saved whole": [
    Originals,
    "changesOf",
    (changesOf) =>
      function (object, ...rest) {
        return changesOf.call(this, object, ...rest) ?? object;
      },
    /left alone/,
  ],
};

describe("the simulation", () => {
  itBreaksNoRule(simulate, 600);

  for (const [name, sabotage] of Object.entries(SABOTAGE)) {
    it(`notices ${name}`, () => assertNoticed(simulate, 1000, sabotage));
  }
});
