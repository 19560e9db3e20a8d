import { assertEquals, assertRejects, assertStrictEquals } from "@std/assert";
import { it } from "@std/testing/bdd";
import { DataSourceError } from "../../mod.ts";
import { startDjango } from "../servers/django.js";
import { wordpress } from "../servers/seed.js";
import { startWordpress } from "../servers/wordpress.js";
import { until } from "../support/client.js";
import { ids, range, readToEnd, record } from "../support/helpers.js";
import { DEMO, DJANGO, WORDPRESS } from "../support/stage.js";

for (
  const [name, start, backend, login] of [
    ["Django", startDjango, DJANGO, ["/auth/token/", DEMO]],
    ["WordPress", startWordpress, WORDPRESS, [{ username: "admin", password: wordpress.password }]],
  ]
) {
  it(`a source outlives the death and restart of ${name}`, async () => {
    const { Source, folder, total, id, one, titleOf } = backend;
    const site = await start();
    try {
      using source = new Source({ baseURL: site.baseURL, active: true, retry: 0 });
      await source.authenticate(...login);
      const errors = record(source, "error");
      const list = await source.fetchList(folder);
      const live = source.watchOne(...one(1));
      live.subscribe(() => {});

      await site.kill();
      assertEquals((await assertRejects(() => list.more(), DataSourceError)).status, 0);
      await assertRejects(() =>
        source.updateOne(folder, { id: id(1), title: "Lost" }, { optimistic: true })
      );
      assertStrictEquals(await source.fetchList(folder), list);
      await until(() => errors.length === 2);
      assertStrictEquals(live.getSnapshot().data, list[0]);

      await site.start();
      await source.updateOne(folder, { id: id(1), title: "Saved" });
      await source.fetchList(folder, { allowStale: false });
      assertEquals(ids(await readToEnd(list)), range(total).map(id));
      await until(() => !live.getSnapshot().stale && !live.getSnapshot().error);
      assertEquals(titleOf(live.getSnapshot().data), "Saved");

      // With retries, a walk goes on by itself across a restart.
      using patient = new Source({ baseURL: site.baseURL, active: true, retry: 10 });
      const seen = [];
      let restarted;
      for await (
        const row of patient.iterate(`${folder}${folder.includes("?") ? "&per_page=10" : ""}`)
      ) {
        if (seen.push(row) !== 5) continue;
        await site.kill();
        restarted = site.start();
      }
      await restarted;
      assertEquals(ids(seen), range(total).map(id));
    } finally {
      await site.stop();
    }
  });
}
