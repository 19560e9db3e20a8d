// What the simulation knows of one queued write. Its `tag` goes with each request that sends it.

export class Write {
  /** Each time that it was sent. One `isInDoubt` if the client cannot tell what it did. */
  attempts = [];
  /** The rows that it has made. */
  made = [];
  /** What the person agreed to overwrite: each has `cells`, and perhaps only some `fields`. */
  approvals = [];
  decisions = 0;

  /**
   * `kind` is `insert`, `update` or `delete`. `edits` has the cells that the user meant to set, and
   * `seen` those that the `form` showed. `target` is a row, or the insert that is to make it.
   */
  constructor(world, details) {
    Object.assign(this, { edits: {}, seen: {}, fields: [] }, details);
    this.tag = `w${world.writes.length + 1}`;
    this.queuedAt = world.moment().tick;
    // Their edits lay over the form, and hid what the user had seen before.
    this.earlier = world.writes.filter((it) => !it.leftAt && this.sharesRowWith(it));
  }

  /** The rows that count as its own. There are several only if an insert was doubled. */
  get rows() {
    if (this.kind === "insert") return this.adopted ? [this.adopted] : this.made;
    return this.target instanceof Write ? this.target.rows : [this.target];
  }

  /** The insert of ours that it is, or whose temporary id it has. */
  get insert() {
    if (this.kind === "insert") return this;
    return this.target instanceof Write ? this.target : undefined;
  }

  /** Itself, and all the writes that its form was built on. */
  get lineage() {
    const all = new Set([this]);
    for (const write of all) for (const earlier of write.earlier) all.add(earlier);
    return [...all];
  }

  sharesRowWith(other) {
    return !!this.insert && this.insert === other.insert ||
      this.rows.some((row) => other.rows.includes(row));
  }
}
