import { api, type Inspection } from "./api.ts";

export function Due({ of: { due } }: { of: Inspection }) {
  const text = new Date(`${due}T00:00`).toLocaleDateString([], { day: "numeric", month: "short" });
  return <time className="note" dateTime={due}>{text}</time>;
}

export function Status({ of: { status } }: { of: Inspection }) {
  return <span className={`pill ${status}`}>{status}</span>;
}

/** Marks a row that shows a write which the server has not confirmed. */
export function Unsent({ row }: { row: object }) {
  return api.isPending(row) && <span className="pill unsent">unsent</span>;
}
