import { afterAll, afterEach, beforeAll, beforeEach, it } from "@std/testing/bdd";
import { makeClient } from "../support/client.js";

/** Runs a site for one suite, and resets it for each test. `open` makes a source on it. */
export function useSite(Source, start, Reader) {
  let Current;
  const [site, client, sources] = [{}, makeClient(), []];
  beforeAll(async () => void Object.assign(site, await start()));
  afterAll(() => site.stop?.());
  beforeEach(async () => {
    Current = Source;
    await site.reset();
    client.spent();
    client.cookies.clear();
  });
  afterEach(() => sources.splice(0).forEach((source) => source.dispose()));

  const open = (options) => {
    sources.push(
      new Current({ baseURL: site.baseURL, fetchFunc: client.fetch, active: true, ...options }),
    );
    return sources.at(-1);
  };
  /** A test that only reads, and so has to hold for the backend's reader too. */
  const itReads = (name, test) => {
    it(name, test);
    it(`${name}, as a reader`, () => {
      Current = Reader;
      return test();
    });
  };
  return { site, client, open, itReads };
}
