// A wrapper that forwards its parameters gives `undefined` for those that it was not given.
import { assert, assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { describeBoth, stage, WORDPRESS } from "../support/stage.js";

const SOURCE_OPTIONS =
  "headers credentials authorizationKeyword userURL refreshInterval defaults " +
  "timeout retry maxConcurrency maxResponseBytes maxObjects onListenerError";
const CALL_OPTIONS = "signal params timeout maxAge allowStale minimum afterInsert afterUpdate " +
  "afterDelete headers invalidates optimistic onProgress pollInterval";
const undefinedFor = (names) => Object.fromEntries(names.split(" ").map((it) => [it, undefined]));

describeBoth("an explicit undefined", (backend) => {
  const { folder, one, many, id } = backend;
  const row = (number) => ({ id: id(number), title: "New" });
  const calls = {
    fetchOne: one(1),
    fetchList: [folder],
    fetchPage: [folder, 2],
    fetchMultiple: many([1, 2]),
    watchOne: one(1),
    watchList: [folder],
    watchPage: [folder, 2],
    watchMultiple: many([1, 2]),
    invalidateOne: one(1),
    invalidateList: [folder],
    invalidatePage: [folder, 2],
    invalidateMultiple: many([1, 2]),
    insertOne: [folder, { title: "New" }],
    updateOne: [folder, row(1)],

    deleteOne: [folder, row(1)],
    updateMultiple: [folder, [row(1), row(2)]],
    deleteMultiple: [folder, [row(1), row(2)]],
    get: [folder],
    invalidate: [],
    isAuthorized: [],
    dehydrate: [],
  };

  async function requestsOf(method, args, options) {
    const { source, requests } = stage(backend, options);
    const result = await source[method](...args);
    await result?.ready?.();
    return [typeof result, requests.map(({ method, url, body }) => [method, url, body])];
  }

  for (const [method, args] of Object.entries(calls)) {
    it(`is no argument and no option to ${method}`, async () => {
      const expected = await requestsOf(method, args);
      const padded = [...args, undefined, undefined];
      assertEquals(await requestsOf(method, padded, undefinedFor(SOURCE_OPTIONS)), expected);
      if (!args.length) return;
      assertEquals(await requestsOf(method, [...args, undefinedFor(CALL_OPTIONS)]), expected);
    });
  }
});

it("an undefined id reads the URL itself, with the options that follow", async () => {
  const { source, requests } = stage(WORDPRESS);
  const url = "/wp/v2/posts/1001";
  assertEquals((await source.fetchOne(url, undefined, undefined)).id, 1001);
  assertEquals(source.watchOne(url, undefined).getSnapshot().data.id, 1001);
  assert(source.invalidateOne(url, undefined, undefined));
  await source.fetchOne(url, undefined, { params: { context: "edit" } });
  assertEquals(requests.map(({ url }) => new URL(url).search), ["", "?context=edit"]);
});

describeBoth("the error of a …Multiple call", (backend) => {
  it("shows its results and errors to loops and to JSON", async () => {
    const { source } = stage(backend);
    const rows = [1, 9998, 9999].map((number) => ({ id: backend.id(number), title: "New" }));
    const error = await assertRejects(() => source.updateMultiple(backend.folder, rows));
    const { results, errors } = { ...error };
    assertStrictEquals(errors[1], error);
    const json = JSON.parse(JSON.stringify(error));
    assertEquals([json.status, json.results], [404, results]);
    assertEquals(json.errors.map((it) => it?.status), [undefined, 404, 404]);
  });
});
