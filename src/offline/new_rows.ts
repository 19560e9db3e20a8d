import type { Row } from "../base/mod.ts";
import type { AddedRows } from "../source/plugin_pending.ts";

/** The row of a queued insert. */
export interface NewRow {
  readonly tempId: string;
  readonly folder: string;
  draft: Row;
  /** As the server has it. */
  saved?: Row;
  /** With the later writes to it. Nothing once it is deleted. */
  shown?: Row;
}

/** The rows of queued inserts, from when they are queued until the lists of their folder have them. */
export class NewRows {
  /** By the name of their row. */
  readonly byName: Map<string, NewRow> = new Map();
  /** What is shown. The arrays change in place, as making them anew would take quadratic time. */
  readonly #folders = new Map<string, { saved: Row[]; drafts: Row[] }>();

  /** Gives the same object until its rows change. */
  in(folder: string): AddedRows | undefined {
    return this.#folders.get(folder);
  }

  get folders(): Iterable<string> {
    return this.#folders.keys();
  }

  /** A row keeps its place, unless it has just been saved. */
  show(row: NewRow, shown: Row | undefined): void {
    const { saved = [], drafts = [] } = this.#folders.get(row.folder) ?? {};
    let added = shown ? [shown] : [];
    for (const rows of row.shown ? [drafts, saved] : []) {
      const at = rows.indexOf(row.shown!);
      if (at < 0) continue;
      const stays = rows === saved === !!row.saved;
      rows.splice(at, 1, ...stays ? added : []);
      if (stays) added = [];
      break;
    }
    (row.saved ? saved : drafts).push(...added);
    row.shown = shown;
    this.#folders.set(row.folder, { saved, drafts });
  }

  /** Forgets the rows whose inserts are over, and gives the saved ones by folder. */
  takeSaved(isQueued: (tempId: string) => boolean): Map<string, Row[]> {
    const byFolder = new Map<string, Row[]>();
    for (const [name, { tempId, folder, saved }] of this.byName) {
      if (isQueued(tempId)) continue;
      const rows = byFolder.get(folder) ?? [];
      if (saved) rows.push(saved);
      byFolder.set(folder, rows);
      this.byName.delete(name);
    }
    for (const folder of byFolder.keys()) {
      this.#folders.set(folder, { saved: [], drafts: this.#folders.get(folder)?.drafts ?? [] });
    }
    return byFolder;
  }
}
