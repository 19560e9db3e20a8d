/** A link of a circular list, which keeps its members in the order of their last use. */
export class LRULink {
  #older: LRULink = this;
  #newer: LRULink = this;

  /** Asked of a list's head: its least recently used member, unless that is the only one. */
  get oldest(): LRULink | undefined {
    return this.#newer === this.#older ? undefined : this.#newer;
  }

  unlink(): void {
    this.#older.#newer = this.#newer;
    this.#newer.#older = this.#older;
    this.#older = this;
    this.#newer = this;
  }

  /** Puts it at the recent end of the list with this head. */
  link(head: LRULink): void {
    this.unlink();
    this.#older = head.#older;
    this.#newer = head;
    head.#older.#newer = this;
    head.#older = this;
  }
}
