/** A map that forgets its oldest entry when it is full. */
export class BoundedMap<Key, Value> extends Map<Key, Value> {
  readonly #capacity: number;
  /** One live iterator: a new one would step over every deleted entry. */
  #oldest: Iterator<Key> | undefined;

  constructor(capacity: number) {
    super();
    this.#capacity = capacity;
  }

  override set(key: Key, value: Value): this {
    super.set(key, value);
    if (this.size > this.#capacity) {
      this.#oldest ??= this.keys();
      this.delete(this.#oldest.next().value);
    }
    return this;
  }
}
