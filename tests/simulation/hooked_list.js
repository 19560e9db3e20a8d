// A watched list whose hooks are functions, which have to stay the ones that run.

/** Functions that do what `push`, `replace` and `remove` do. */
export const HOOK_FUNCTIONS = {
  afterInsert: (rows, added) => [...rows, ...added],
  afterUpdate: (rows, changed) => rows.map((row) => changed.find(({ id }) => id === row.id) ?? row),
  afterDelete: (rows, deleted) => rows.filter((row) => !deleted.some(({ id }) => id === row.id)),
};

/** Equal source texts are one query, so a run has one such watcher at a time. */
export class HookedList {
  /** Each hook's name with the stamp, or for a delete the id, of each row that it was given. */
  #given = new Set();
  #run;

  constructor(run) {
    this.#run = run;
    run.hookedList?.watcher.stop();
    run.watchers = run.watchers.filter((it) => it !== run.hookedList?.watcher);
    const hookOf = (name) => (rows, objects) => {
      for (const { id, stamp } of objects) {
        this.#given.add(`${name} ${name === "afterDelete" ? id : stamp}`);
      }
      return HOOK_FUNCTIONS[name](rows, objects);
    };
    const hooks = Object.keys(HOOK_FUNCTIONS).map((name) => [name, hookOf(name)]);
    this.watcher = run.watch(["List", [run.backend.folder], Object.fromEntries(hooks), "page"]);
  }

  get #rows() {
    const isWatched = this.#run.watchers.includes(this.watcher);
    return isWatched ? this.watcher.live.getSnapshot().data : undefined;
  }

  /** Only its `afterInsert` can place the preview of an insert. */
  checkPreview(objects) {
    if (!this.#rows) return;
    for (const { stamp } of objects) {
      const isPlaced = this.#rows.some((row) => row.stamp === stamp);
      this.#expectGiven("afterInsert", stamp, isPlaced);
    }
  }

  /** Gives a function to call once an update or delete is confirmed, with its rows. */
  expectHook(verb) {
    const run = this.#run;
    const { confirmed, views } = run;
    const before = this.#rows;
    return (written) => {
      const isSameLogin = confirmed === run.confirmed && views === run.views;
      // A reply in another outline than the list's goes to no hook.
      if (!before || !this.#rows || !isSameLogin || !run.model.hasOneOutline) return;
      for (const { id, stamp } of written) {
        if (!before.some((row) => row.id === id)) continue;
        if (verb === "delete") this.#expectGiven("afterDelete", id);
        else if (!run.model.doomed.has(id)) this.#expectGiven("afterUpdate", stamp);
      }
    };
  }

  #expectGiven(name, mark, isShown = true) {
    const hasRun = this.#given.has(`${name} ${mark}`);
    this.#run.expect(hasRun && isShown, `watcher's hook does not run: ${name} for ${mark}`);
  }
}
