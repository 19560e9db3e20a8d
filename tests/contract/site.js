import { afterAll, afterEach, beforeAll, beforeEach } from "@std/testing/bdd";
import { makeClient } from "../support/client.js";

/** Runs a site for one suite, and resets it for each test. `open` makes a source on it. */
export function useSite(Source, start) {
  const [site, client, sources] = [{}, makeClient(), []];
  beforeAll(async () => void Object.assign(site, await start()));
  afterAll(() => site.stop?.());
  beforeEach(async () => {
    await site.reset();
    client.spent();
    client.cookies.clear();
  });
  afterEach(() => sources.splice(0).forEach((source) => source.dispose()));

  const open = (options) => {
    sources.push(
      new Source({ baseURL: site.baseURL, fetchFunc: client.fetch, active: true, ...options }),
    );
    return sources.at(-1);
  };
  return { site, client, open };
}
