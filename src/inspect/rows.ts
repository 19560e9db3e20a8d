// The rows of the panel's three lists.
import { asRow, shorten } from "../base/mod.ts";
import { button, element, type RowView, setText } from "./dom.ts";
import type { QueryInfo } from "./queries.ts";
import { type InspectionRecord, lineOf } from "./records.ts";
import type { Secrets } from "./secrets.ts";

const MAX_ROWS = 20;
const MAX_CHARACTERS = 20_000;

/** What the inspector's panel shows of a queued write. A `QueuedWrite` fits it. */
export interface ShownWrite {
  /** Identifies the write for as long as it is in the outbox. */
  readonly id: string;
  /** The write's HTTP method. */
  readonly method: string;
  /** The URL that the write goes to. */
  readonly url: string;
  /** Whether the write is `waiting`, `sending` or `held`. */
  readonly state: string;
  /** Why the write is held, if it is. */
  readonly reason?: string;
  /** The fields that the write sends. */
  readonly fields: unknown;
  /** The fields that someone else has changed, if the write is held for that. */
  readonly conflicts?: unknown;
  /** The server's error, if it has refused the write. */
  readonly error?: Error;
}

/** How a row turns what it is given into text. */
export interface Wording {
  secrets: Secrets;
  /** Leaves out the source's `baseURL`. */
  shortened(text: string): string;
}

export function queryRow({ secrets, shortened }: Wording): RowView<QueryInfo> {
  let query: QueryInfo;
  const actions = element(
    "p",
    {},
    button("Refresh", () => query.refresh()),
    button("Invalidate", () => query.invalidate()),
  );
  const row = detailsRow(actions, () => {
    const { data, error } = query;
    const isLong = Array.isArray(data) && data.length > MAX_ROWS;
    const note = isLong ? `The first ${MAX_ROWS} of ${data.length} rows` : "";
    const problem = error ? secrets.hideIn(`${asRow(error).message ?? error}`) : "";
    const json = secrets.toJSON(isLong ? data.slice(0, MAX_ROWS) : data);
    return [problem, note, json].filter(Boolean).join("\n");
  });
  return {
    element: row.element,
    update(next): void {
      query = next;
      const { state, url, age, from, variant, watchers } = query;
      const facts = [
        variant,
        from && `from ${shortened(secrets.hideIn(from))}`,
        watchers && `${watchers} watching`,
        age !== undefined && ageText(age),
      ];
      row.show(state, shortened(secrets.hideIn(url)), facts.filter(Boolean).join(" · "));
    },
  };
}

export function writeRow({ secrets, shortened }: Wording): RowView<ShownWrite> {
  let write: ShownWrite;
  const row = detailsRow("", () => {
    const { fields, conflicts, error } = write;
    return secrets.toJSON({ fields, conflicts, error: error?.message });
  });
  return {
    element: row.element,
    update(next): void {
      write = next;
      const { state, method, url, reason = "" } = write;
      row.show(state, `${method} ${shortened(secrets.hideIn(url))}`, reason);
    },
  };
}

export function recordRow({ shortened }: Wording): RowView<InspectionRecord> {
  const [time, text] = [element("small"), element("span")];
  return {
    element: element("li", { className: "record" }, time, text),
    update(record): void {
      setText(time, new Date(record.time).toLocaleTimeString());
      setText(text, shortened(lineOf(record)));
    },
  };
}

/** A row that opens. Its text is made only while it is open. */
function detailsRow(
  actions: Node | string,
  textOf: () => string,
): { element: HTMLElement; show(state: string, title: string, facts: string): void } {
  const [badge, name, note] = [element("b"), element("span"), element("small")];
  // Focusable, so that keys can scroll it.
  const data = element("pre", { tabIndex: 0 });
  const showData = (): void => setText(data, details.open ? shorten(textOf(), MAX_CHARACTERS) : "");
  const summary = element("summary", {}, badge, name, note);
  const details = element("details", { ontoggle: showData }, summary, actions, data);
  return {
    element: element("li", {}, details),
    show(state, title, facts): void {
      badge.className = state;
      setText(badge, state);
      setText(name, title);
      setText(note, facts);
      showData();
    },
  };
}

function ageText(milliseconds: number): string {
  const seconds = Math.floor(milliseconds / 1000);
  if (seconds < 120) return `${seconds} s old`;
  return seconds < 7200
    ? `${Math.floor(seconds / 60)} min old`
    : `${Math.floor(seconds / 3600)} h old`;
}
