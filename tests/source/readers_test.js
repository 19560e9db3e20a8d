import { assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { DjangoReader, shareAcrossTabs, WordpressReader } from "../../mod.ts";
import { until } from "../support/client.js";
import { warnings } from "../support/helpers.js";
import { DJANGO, stage, WORDPRESS } from "../support/stage.js";

const methodsOf = (object) =>
  object instanceof EventTarget
    ? [...Object.getOwnPropertyNames(object), ...methodsOf(Object.getPrototypeOf(object))]
    : [];

for (const [backend, Reader] of [[DJANGO, DjangoReader], [WORDPRESS, WordpressReader]]) {
  const { folder, one, titleOf } = backend;
  const readerStage = (options) => {
    const scene = stage(backend);
    const fetchFunc = (url, init) => scene.other.request(url, { headers: init.headers });
    const reader = new Reader({ baseURL: backend.baseURL, active: true, fetchFunc, ...options });
    return { ...scene, reader };
  };

  describe(Reader.name, () => {
    it("has all the methods of its full twin but those for logins and writes", () => {
      const own = methodsOf(new Reader());
      const lacking = methodsOf(new backend.Source()).filter((name) => !own.includes(name));
      const isExpected =
        /^(insert|update|patch|delete|put|post|upload|request|receive|isPending|rowKey)|uthori|uthenti/;
      assertEquals(lacking.filter((name) => !isExpected.test(name)), []);
      assertEquals(own.filter((name) => isExpected.test(name)), []);
    });

    it("watches, invalidates, and takes the state of its twin", async () => {
      const { source, reader, edit } = readerStage();
      await source.fetchList(folder);
      reader.hydrate(source.dehydrate());
      const live = reader.watchOne(...one(1));
      live.subscribe(() => {});
      assertEquals(live.getSnapshot().data, await source.fetchOne(...one(1)));
      await edit(1, "Edited");
      reader.invalidateOne(...one(1));
      await until(() => titleOf(live.getSnapshot().data) === "Edited");
      reader.dispose();
    });

    it("sends its headers, and rejects at a 401", async () => {
      const sent = [];
      const fetchFunc = (
        _,
        { headers },
      ) => (sent.push(headers.authorization), new Response(null, { status: 401 }));
      const { reader } = readerStage({ fetchFunc, headers: { authorization: "Key 1" } });
      await assertRejects(() => reader.fetchList(folder), Error, "401");
      assertEquals(sent, ["Key 1"]);
    });

    it("warns of an option for logins", async () => {
      const lines = await warnings(() => new Reader({ userURL: "/me/", keyOf: () => {} }));
      assertEquals(lines.map((line) => /"(\w+)"/.exec(line)[1]), ["userURL"]);
    });

    it("hears of the writes of another tab", async () => {
      const { source, reader } = readerStage();
      const stops = [source, reader].map((it) => shareAcrossTabs(it, { name: Reader.name }));
      await reader.fetchList(folder);
      await source.updateOne(folder, { id: backend.id(1), title: "Edited" });
      await until(() => !reader.isCached(folder, true));
      stops.forEach((stop) => stop());
    });
  });
}
