/** An `OfflineStorage` in memory. Set `quota` to make it fill up. */
export function memoryStorage() {
  const entries = new Map();
  const sizeOf = (map) =>
    [...map].reduce((sum, [key, text = ""]) => sum + key.length + text.length, 0);
  return {
    entries,
    quota: Infinity,
    /** How many characters have been written. */
    written: 0,
    size: () => sizeOf(entries),
    text: (area = "") => JSON.stringify([...entries].filter(([key]) => key.includes(area))),
    read: (prefix) => [...entries].filter(([key]) => key.startsWith(prefix)),
    write(changes, expected) {
      for (const [key, value] of expected) if (entries.get(key) !== value) return false;
      if (this.quota < Infinity) {
        const size = sizeOf([...new Map([...entries, ...changes])].filter(([, it]) => it));
        if (size > this.quota && size > this.size()) {
          throw new DOMException("", "QuotaExceededError");
        }
      }
      this.written += sizeOf(changes);
      for (const [key, value] of changes) {
        if (value === undefined) entries.delete(key);
        else entries.set(key, value);
      }
      return true;
    },
  };
}
