/** What the database should hold, and what the second editor has done to it today. */
export class Tables {
  #server;
  /** For each folder, its rows by id. A deleted row stays, with no `values`. */
  #rows = new Map();
  #lastIds = new Map();

  constructor(server, folders) {
    this.#server = server;
    for (const folder of folders) this.#rows.set(folder, new Map());
  }

  get(folder, id) {
    return this.#rows.get(folder).get(id);
  }

  /** The rows that are not deleted, oldest first. */
  live(folder) {
    return [...this.#rows.get(folder).values()].filter((row) => row.values);
  }

  /** Takes in a folder's new rows as `made`, and gives the `stored` values of the row `id`. */
  async look(folder, id) {
    const after = this.#lastIds.get(folder) ?? 0;
    const dump = await this.#server.dump(folder, { id, after });
    const made = [...dump].filter(([id]) => id > after)
      .map(([id, values]) => ({ id, values, ...freshDay(values) }));
    for (const row of made) {
      this.#rows.get(folder).set(row.id, row);
      this.#lastIds.set(folder, row.id);
    }
    return { made, stored: dump.get(id) };
  }

  /** Notes a row's new values, or with none that it is deleted. */
  change(row, values, who) {
    for (const name of Object.keys(values ?? {})) {
      if (values[name] === row.values?.[name]) continue;
      row.lastEditors[name] = who;
      if (who === "theirs") row.theirEdits.add(name);
    }
    if (values) row.versions.push(values);
    else row.deletedBy ??= who;
    row.values = values;
  }

  /** The user is about to read afresh, so what was done earlier is no conflict. */
  startDay() {
    for (const folder of this.#rows.keys()) {
      for (const row of this.live(folder)) Object.assign(row, freshDay(row.values));
    }
  }

  /** Describes each row in which the database is not as expected. */
  async differences() {
    const found = [];
    for (const [folder, rows] of this.#rows) {
      const dump = await this.#server.dump(folder);
      for (const id of new Set([...rows.keys(), ...dump.keys()])) {
        const expected = JSON.stringify(rows.get(id)?.values);
        const stored = JSON.stringify(dump.get(id));
        if (stored !== expected) found.push(`${folder.table} ${id} is ${stored}, not ${expected}`);
      }
    }
    return found;
  }
}

function freshDay(values) {
  return { versions: [values], lastEditors: {}, theirEdits: new Set() };
}
