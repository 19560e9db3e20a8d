// When a row's `url` is its address, and when it is data.
import { assertEquals, assertRejects } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { warnings } from "../support/helpers.js";
import { DJANGO, sourceOn, WORDPRESS } from "../support/stage.js";

const HOME = "http://127.0.0.1";

/** A source whose server has one row. `writes` has the URLs that were written to. */
function site(row, options, backend) {
  const writes = [];
  const source = sourceOn(
    (url, { method }) => {
      if (method !== "GET") writes.push(url.href.replace(/\?.*/, ""));
      return /rows\/?$/.test(url.pathname) ? [row] : row;
    },
    options,
    backend,
  );
  return { source, writes };
}

describe("a row's link", () => {
  for (
    const url of [
      "http://127.0.0.2/posts/peas",
      "http://127.0.0.2/api/rows/7/",
      `${HOME}/blog/peas/`,
      `${HOME}/api-docs/peas/`,
      "//127.0.0.2/posts/peas",
      "ftp://127.0.0.2/files/peas",
    ]
  ) {
    it(`${url} is data`, async () => {
      for (const baseURL of [DJANGO.baseURL, undefined]) {
        const { source, writes } = site({ id: 1, url }, { baseURL });
        const [row] = await source.fetchList(`${HOME}/api/rows/`);
        await assertRejects(() => source.updateOne(row), TypeError, "name its folder");
        await assertRejects(() => source.deleteMultiple([row]), TypeError, "name its folder");
        await source.updateOne(`${HOME}/api/rows/`, row);
        assertEquals(writes, [`${HOME}/api/rows/1/`]);
      }
    });
  }

  it("to another site is no key in a folder either, and the error names the field", async () => {
    const { source, writes } = site({});
    const patch = () => source.patchOne("/rows/", { url: "http://127.0.0.2/posts/peas" });
    await assertRejects(
      patch,
      TypeError,
      "PATCH in http://127.0.0.1/api/rows/: the object {url} has no `id`",
    );
    assertEquals(writes, []);
  });

  for (const url of [`${HOME}/api/rows/1/`, "/api/rows/1/", "http://inner:8000/api/rows/1/"]) {
    it(`${url} is the address of a row that was read, even past the cache`, async () => {
      for (const baseURL of [DJANGO.baseURL, undefined, "http://127.0.0.3/other"]) {
        if (baseURL?.includes("other") && url.startsWith("/")) continue;
        const { source, writes } = site({ url }, { baseURL });
        await source.updateOne((await source.get(`${HOME}/api/rows/`))[0]);
        assertEquals(writes, [`${HOME}/api/rows/1/`], baseURL);
      }
    });
  }

  it("is an address under the base or a credential's scope, though nothing was read", async () => {
    const { source, writes } = site({});
    await source.authorize("token", ["/", "http://127.0.0.2/v2/"]);
    for (const url of ["/rows/1/", "/api/rows/2/", "http://127.0.0.2/v2/rows/3/"]) {
      await source.patchOne({ url });
    }
    assertEquals(writes, [
      `${HOME}/api/rows/1/`,
      `${HOME}/api/rows/2/`,
      "http://127.0.0.2/v2/rows/3/",
    ]);
  });

  it("from the host's root can be read as it is", async () => {
    const { source } = site({ url: "/api/rows/1/" }, { abbreviatedFolderContents: false });
    const [row] = await source.fetchList("/rows/");
    assertEquals(await source.fetchOne(row.url) === row, true);
  });

  it("on WordPress is followed at the base, whatever the site calls itself", async () => {
    const _links = { self: [{ href: "http://127.0.0.2/wp-json/wp/v2/rows/1" }] };
    const { source, writes } = site({ id: 1, _links }, {}, WORDPRESS);
    await source.deleteOne((await source.fetchList("/wp/v2/rows"))[0]);
    assertEquals(writes, [`${HOME}/wp-json/wp/v2/rows/1`]);
  });
});

describe("a reply's bytes", () => {
  const warningsFor = (bytes, init) =>
    warnings(async () => {
      const source = sourceOn(() => new Response(new Uint8Array([0x22, ...bytes, 0x22]), init), {
        retry: 0,
      });
      for (const url of ["/a/?key=secret", "/b/"]) await source.get(url).catch(() => {});
    });

  it("warn once if they are not valid in its charset", async () => {
    assertEquals(await warningsFor([0xE9]), [
      `Abeyance: the reply from ${HOME}/api/a/ is not valid utf-8. Saving its text back would store the damage`,
    ]);
  });

  it("do not if they are, if they spell the replacement character, or in an error page", async () => {
    const latin = { headers: { "content-type": "application/json; charset=iso-8859-1" } };
    assertEquals(await warningsFor([0xE9], latin), []);
    assertEquals(await warningsFor([0xEF, 0xBF, 0xBD]), []);
    assertEquals(await warningsFor([0xE9], { status: 500 }), []);
  });
});
