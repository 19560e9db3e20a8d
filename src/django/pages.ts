import { badArgument, isRow, show, toKey } from "../base/mod.ts";
import { type Reply, requestError } from "../http/mod.ts";
import type { Page, Pages } from "../paging/mod.ts";
import { type PageStep, withParam } from "../url/mod.ts";
import { type Envelope, metaOf, readBareArray, readEnvelope } from "./envelopes.ts";
import type { CustomPage, DjangoOptions } from "./options.ts";

/** How DRF's paginators, and custom ones, divide lists. */
export function djangoPages({ pageParam = "page", readPage }: DjangoOptions): Pages {
  return {
    param: pageParam,
    tiesAdvice: "order it by a unique field",
    read(reply, earlier): Page | undefined {
      const { url, headers, body } = reply;
      let envelope = checked(readPage?.(body, { url, headers }));
      if (Array.isArray(body)) envelope ??= readBareArray(body, headers, !!earlier);
      else if (isRow(body)) envelope ??= readEnvelope(body, headers);
      return envelope && pageOf(envelope, reply, pageParam);
    },
    isPastEnd: ({ status }) => status === 404,
  };
}

function checked(page: CustomPage | undefined): Envelope | undefined {
  if (page == null) return;
  const { rows, total, next } = page;
  if (!Array.isArray(rows) || (total != null && !Number.isInteger(total))) {
    throw badArgument(
      "the result of readPage",
      page,
      "an array as rows, and a whole number as total",
    );
  }
  return { rows, total: total ?? undefined, next };
}

function pageOf(envelope: Envelope, { url, body }: Reply, pageParam: string): Page {
  const { rows, total, previous } = envelope;
  const here = new URL(url);
  const asked = Number(here.searchParams.get(pageParam));
  const next = nextOf(envelope, here, pageParam);
  // A parameter that a paginator does not know comes back in its links.
  const isEchoed = (): boolean => {
    const link = next ?? follow(previous, here);
    return Number(link?.searchParams.get(pageParam)) === asked;
  };
  const asksForLater = asked > 1 || Number(here.searchParams.get("offset")) > 0;
  return {
    rows,
    total,
    next: next?.href,
    stride: next && stepOf(here, next, pageParam, rows.length, total),
    meta: metaOf(body, rows),
    ignored: asked > 0 && (previous === null || isEchoed()),
    mayBeFirst: !previous && !isNextLocated(envelope.next) && envelope.number !== asked,
    isMidway: !!previous || (previous !== null && asksForLater),
    hasNoLink: !!envelope.next && !next,
  };
}

/** A link or a page number shows where a page is. A flag or a token does not. */
function isNextLocated(next: unknown): boolean {
  return typeof toKey(next) === "number" || isRow(next) || /[?/]/.test(`${next}`);
}

function nextOf(
  { rows, total = 0, next, pageCount, isByOffset }: Envelope,
  here: URL,
  pageParam: string,
): URL | undefined {
  const current = Number(here.searchParams.get(pageParam)) || 1;
  const at = (param: string, value: number): URL => new URL(withParam(here.href, param, value));
  if (isByOffset) {
    const offset = Number(here.searchParams.get("offset")) + rows.length;
    return rows.length && offset < total ? at("offset", offset) : undefined;
  }
  if (next === true || current < (pageCount ?? 0)) return at(pageParam, current + 1);
  const number = toKey(next);
  if (typeof number !== "number") return follow(isRow(next) ? next.href : next, here);
  if (number > current) return at(pageParam, number);
  if (number > 0) {
    throw requestError(
      { url: here.href },
      `the server takes no notice of ${show(pageParam)}: set pageParam`,
    );
  }
}

/** Behind a proxy, a link's origin and the start of its path may be wrong. A bare token is no link. */
function follow(link: unknown, here: URL): URL | undefined {
  if (typeof link !== "string" || !/^(https?:|[/.])|\?/.test(link)) return;
  const linked = new URL(link, here);
  const lastSegment = ({ pathname }: URL): string | undefined =>
    pathname.split("/").filter(Boolean).pop();
  const isSameRoute = here.pathname.endsWith(linked.pathname) ||
    (linked.search !== here.search && lastSegment(linked) === lastSegment(here));
  const path = isSameRoute ? here.pathname : linked.pathname;
  const href = here.origin + path + linked.search;
  return href === linked.href ? linked : new URL(href);
}

/** The step from one page to the next, if it is one of page number or offset. */
function stepOf(
  here: URL,
  next: URL,
  pageParam: string,
  size: number,
  total: number | undefined,
): PageStep | undefined {
  if (!size) return;
  const steps = [{ param: pageParam, first: 1, by: 1 }, { param: "offset", first: 0, by: size }];
  for (const { param, first, by } of steps) {
    const following = Number(here.searchParams.get(param) ?? first) + by;
    if (next.searchParams.get(param) !== `${following}`) continue;
    const rowsRead = (following - first) / by * size;
    const left = total ? Math.max(Math.ceil((total - rowsRead) / size), 1) : total;
    return { param, by, size, left };
  }
}
