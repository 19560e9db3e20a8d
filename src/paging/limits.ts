import { requestError } from "../http/mod.ts";

export const MAX_PAGES = 10_000;
/** Pages in a row that bring no new row. */
export const MAX_EMPTY_PAGES = 100;

export function tooLong(url: string): Error {
  return requestError(
    { url },
    `the list goes on for over ${MAX_PAGES} pages, or ${MAX_EMPTY_PAGES} ` +
      `with no new row; see iterate()`,
  );
}

export function keepsChanging(url: string): Error {
  return requestError({ url }, "the list keeps changing while it is read, so rows may be missing");
}
