import type { Key } from "./key.ts";

const BLOCK_SIZE = 64;

/**
 * A map by key, whose values are never `undefined`. Neighbouring ids share a small array, so a
 * list fills it many times faster than a plain Map. Any other key has an array to itself.
 */
export class KeyMap<Value> {
  size = 0;
  /** The first entry, until there is a second: most queries hold one object. */
  #onlyKey: Key | undefined;
  #onlyValue: Value | undefined;
  /** Made with the second block. */
  #blocks: Map<Key, (Value | undefined)[]> | undefined;
  /** The current block, which was used last, and its first key. */
  #block: (Value | undefined)[] | undefined;
  #start: Key | undefined;

  get(key: Key | undefined): Value | undefined {
    return key === this.#onlyKey ? this.#onlyValue : this.#find(key)?.[slotOf(key)];
  }

  has(key: Key | undefined): boolean {
    return this.get(key) !== undefined;
  }

  set(key: Key, value: Value): void {
    if (!this.size || key === this.#onlyKey) {
      this.#onlyKey = key;
      this.#onlyValue = value;
      this.size = 1;
      return;
    }
    if (this.#onlyKey !== undefined) {
      this.#add(this.#onlyKey)[slotOf(this.#onlyKey)] = this.#onlyValue;
      this.#onlyKey = undefined;
      this.#onlyValue = undefined;
    }
    const block = this.#find(key) ?? this.#add(key);
    const slot = slotOf(key);
    if (block[slot] === undefined) this.size++;
    block[slot] = value;
  }

  delete(key: Key): void {
    if (!this.has(key)) return;
    this.size--;
    if (key === this.#onlyKey) {
      this.#onlyKey = undefined;
      this.#onlyValue = undefined;
      return;
    }
    // `has` has just made the key's block the current one.
    this.#block![slotOf(key)] = undefined;
    if (this.#block!.some((value) => value !== undefined)) return;
    this.#blocks?.delete(this.#start!);
    this.#block = undefined;
    this.#start = undefined;
  }

  forEachKey(visit: (key: Key) => void): void {
    const visitBlock = (block: (Value | undefined)[], start: Key): void => {
      for (let slot = 0; slot < block.length; slot++) {
        // A key that is no integer is the start of its own block.
        if (block[slot] !== undefined) visit(slot === 0 ? start : (start as number) + slot);
      }
    };
    if (this.#onlyKey !== undefined) visit(this.#onlyKey);
    else if (this.#blocks) this.#blocks.forEach(visitBlock);
    else if (this.#block) visitBlock(this.#block, this.#start!);
  }

  /** Finds the block of a key, and makes it the current one. */
  #find(key: Key | undefined): (Value | undefined)[] | undefined {
    const start = startOf(key!);
    if (start === this.#start) return this.#block;
    const block = this.#blocks?.get(start);
    if (block === undefined) return;
    this.#start = start;
    this.#block = block;
    return block;
  }

  /** Adds a block for a key, and makes it the current one. */
  #add(key: Key): (Value | undefined)[] {
    if (this.#block) this.#blocks ??= new Map([[this.#start!, this.#block]]);
    this.#start = startOf(key);
    // Full size only where the ids come in a run. A short block grows if it has to.
    const isInRun = typeof key === "number" &&
      this.#blocks?.has(this.#start as number - BLOCK_SIZE);
    this.#block = new Array(isInRun ? BLOCK_SIZE : slotOf(key) + 1);
    this.#blocks?.set(this.#start, this.#block);
    return this.#block;
  }
}

function slotOf(key: Key | undefined): number {
  return Number.isInteger(key) ? (key as number) & (BLOCK_SIZE - 1) : 0;
}

function startOf(key: Key): Key {
  return typeof key === "number" ? key - slotOf(key) : key;
}
