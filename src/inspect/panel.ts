import { startIdleTimer, type Timer } from "../base/mod.ts";
import type { LiveQuery } from "../live/mod.ts";
import { type AnySource, PluginHost } from "../plugin/mod.ts";
import { button, element, keyedList, setText } from "./dom.ts";
import { follow } from "./inspect.ts";
import { findQueries, type QueryInfo } from "./queries.ts";
import { type InspectionRecord, lineOf } from "./records.ts";
import { queryRow, recordRow, type ShownWrite, type Wording, writeRow } from "./rows.ts";
import { Secrets } from "./secrets.ts";
import { STYLES } from "./styles.ts";

/** How many rows a list shows, and how many records are kept. The filter finds the others. */
const MAX_SHOWN = 100;
const MAX_RECORDS = 1000;
/** The panel is drawn this long after a change, and for the sake of ages at least once a second. */
const DRAW_DELAY = 100;
const TICK = 1000;

/** Options of {@linkcode showInspector}. */
export interface InspectorOptions {
  /** The result of `keepOffline`, whose outbox is then shown too. */
  offline?: { readonly outbox: LiveQuery<readonly ShownWrite[]> };
}

/** One of the panel's lists. `draw` takes the filter's text, and gives how many items have it. */
interface View {
  name: string;
  list: HTMLElement;
  draw(filter: string): number;
}

/**
 * Adds a collapsible panel to the page, with a source's queries, its last 1,000 records and its
 * outbox. It needs no framework.
 *
 * @example Show the panel wherever there is a page
 * ```ts
 * import { DjangoDataSource } from "@abeyance/abeyance/django";
 * import { showInspector } from "@abeyance/abeyance/inspect";
 *
 * const api = new DjangoDataSource({ baseURL: "https://example.com/api", active: true });
 * if (globalThis.document) showInspector(api);
 * ```
 * @param source A data source or a reader.
 * @param options With `offline`, the result of `keepOffline`, the panel shows the outbox too.
 * @returns The function that removes the panel.
 * @throws {TypeError} If there is no `document`, or `source` is not a data source.
 */
export function showInspector(source: AnySource, options?: InspectorOptions): () => void {
  if (!globalThis.document) {
    throw new TypeError("Cannot show the inspector with no page: use inspect()");
  }
  const host = new PluginHost(source);
  const { lifetime } = host;
  const secrets = new Secrets(host);
  const records: InspectionRecord[] = [];
  const outbox = options?.offline?.outbox;
  const panel = makePanel(viewsOf(host, secrets, records, outbox));

  follow(host, secrets, (record) => {
    records.push(record);
    if (records.length > MAX_RECORDS) records.shift();
    panel.drawSoon();
  });
  host.on("query", panel.drawSoon);
  if (outbox) lifetime.onCancel(outbox.subscribe(panel.drawSoon));
  (document.body ?? document.documentElement).append(panel.element);
  lifetime.onCancel(panel.remove);
  return () => lifetime.cancel();
}

function viewsOf(
  host: PluginHost,
  secrets: Secrets,
  records: InspectionRecord[],
  outbox: LiveQuery<readonly ShownWrite[]> | undefined,
): View[] {
  const wording: Wording = {
    secrets,
    shortened: (text) => host.baseURL ? text.replaceAll(`${host.baseURL}/`, "/") : text,
  };
  // Focusable, so that keys can scroll it.
  const makeList = (): HTMLElement => element("ul", { tabIndex: 0 });
  const [queryList, recordList, writeList] = [makeList(), makeList(), makeList()];
  const showQueries = keyedList<QueryInfo>(queryList, ({ key }) => key, () => queryRow(wording));
  const showRecords = keyedList<InspectionRecord>(recordList, (it) => it, () => recordRow(wording));
  const showWrites = keyedList<ShownWrite>(writeList, ({ id }) => id, () => writeRow(wording));
  const views: View[] = [{
    name: "Queries",
    list: queryList,
    draw(filter): number {
      const { found, count } = findQueries(host, filter, MAX_SHOWN);
      showQueries(found);
      return count;
    },
  }, {
    name: "Records",
    list: recordList,
    draw(filter): number {
      const found = records.filter((record) => lineOf(record).toLowerCase().includes(filter));
      showRecords(found.slice(-MAX_SHOWN).reverse());
      return found.length;
    },
  }, {
    name: "Outbox",
    list: writeList,
    draw(filter): number {
      const found = outbox?.getSnapshot().data?.filter(({ url }) =>
        url.toLowerCase().includes(filter)
      ) ?? [];
      showWrites(found.slice(0, MAX_SHOWN));
      return found.length;
    },
  }];
  return outbox ? views : views.slice(0, -1);
}

function makePanel(views: View[]): { element: HTMLElement; drawSoon(): void; remove(): void } {
  let current = views[0]!;
  let timer: Timer | undefined;
  let isDue = false;

  const filter = element("input", { type: "search", placeholder: "Filter by URL", oninput: draw });
  filter.setAttribute("aria-label", filter.placeholder);
  const tabs = views.map((view) =>
    button(view.name, () => {
      current = view;
      draw();
    })
  );
  const footer = element("footer");
  for (const { list, name } of views) list.setAttribute("aria-label", name);
  const lists = views.map(({ list }) => list);
  const section = element(
    "section",
    { hidden: true },
    element("header", {}, ...tabs, filter),
    ...lists,
    footer,
  );
  section.setAttribute("aria-label", "Abeyance inspector");
  const toggle = button("Inspector", () => setOpen(!!section.hidden));

  function setOpen(isOpen: boolean): void {
    section.hidden = !isOpen;
    toggle.setAttribute("aria-expanded", `${isOpen}`);
    draw();
  }

  /** A closed panel costs nothing. */
  function draw(): void {
    clearTimeout(timer);
    isDue = false;
    if (section.hidden) return;
    views.forEach((view, at) => {
      view.list.hidden = view !== current;
      tabs[at]?.setAttribute("aria-pressed", `${view === current}`);
    });
    const count = current.draw(filter.value.trim().toLowerCase());
    setText(
      footer,
      count > MAX_SHOWN ? `${MAX_SHOWN} of ${count}: filter to see others` : `${count} in all`,
    );
    timer = startIdleTimer(draw, TICK);
  }

  const host = element("abeyance-inspector" as "div");
  const root = host.attachShadow({ mode: "open" });
  const sheet = new CSSStyleSheet();
  sheet.replaceSync(STYLES);
  root.adoptedStyleSheets = [sheet];
  root.append(toggle, section);
  host.onkeydown = ({ key }) => {
    if (key !== "Escape") return;
    setOpen(false);
    toggle.focus();
  };
  setOpen(false);

  return {
    element: host,
    drawSoon(): void {
      if (isDue || section.hidden) return;
      isDue = true;
      clearTimeout(timer);
      timer = startIdleTimer(draw, DRAW_DELAY);
    },
    remove(): void {
      setOpen(false);
      host.remove();
    },
  };
}
