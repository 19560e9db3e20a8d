/** A member of a ring, which keeps its members in the order of their last use. */
export class RingLink {
  #older: RingLink = this;
  #newer: RingLink = this;

  /** Of a ring's own link: its least recently used member, unless that is the only one. */
  get spare(): RingLink | undefined {
    return this.#newer === this.#older ? undefined : this.#newer;
  }

  unlink(): void {
    this.#older.#newer = this.#newer;
    this.#newer.#older = this.#older;
    this.#older = this.#newer = this;
  }

  /** Puts it at the recent end of the ring that starts at `ring`. */
  link(ring: RingLink): void {
    this.unlink();
    this.#older = ring.#older;
    this.#newer = ring;
    ring.#older = ring.#older.#newer = this;
  }
}
