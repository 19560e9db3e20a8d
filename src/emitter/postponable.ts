import { busyError, deliver, type Handler } from "./dispatch.ts";
import { brief, type Listener } from "./listeners.ts";
import { report, type Reporter } from "./report.ts";

const CANCELABLE = { cancelable: true };
/** `Event.AT_TARGET`. */
const AT_TARGET = 2;

/** State that only a postponed event needs. */
interface Postponement {
  readonly holds: Promise<void>[];
  readonly errors: unknown[];
  decision?: Promise<void>;
  /** Each goes on with the listeners that were held back on one emitter. */
  readonly resumes: (() => void)[];
  onError?: Reporter;
  awaited?: boolean;
}

/** The class behind `GenericEvent`. Its static members are for emitters. */
class GenericEvent extends Event {
  #target: EventTarget | null | undefined;
  #currentTarget: EventTarget | undefined;
  /** The emitters that are dispatching it, once it has been forwarded. */
  #emitters: Set<EventTarget> | undefined;
  /** The constructor was given a target, which no dispatch replaces. */
  readonly #hasOwnTarget: boolean;
  #isStopped = false;
  #isDecided = false;
  #postponement: Postponement | undefined;

  constructor(type: string, target?: object | null, props?: object) {
    super(type, CANCELABLE);
    this.#target = target as EventTarget;
    this.#hasOwnTarget = !!target;
    for (const name in props) {
      if (name in this) throw new TypeError(`Cannot use the reserved prop ${name}`);
      this[name as never] = props[name as never];
    }
  }

  override get target(): EventTarget | null {
    return this.#target ?? super.target;
  }

  override get currentTarget(): EventTarget | null {
    return this.#currentTarget ?? super.currentTarget;
  }

  override get eventPhase(): number {
    return this.#currentTarget ? AT_TARGET : super.eventPhase;
  }

  get propagationStopped(): boolean {
    return this.#isStopped;
  }

  override composedPath(): EventTarget[] {
    return this.#currentTarget ? [this.#currentTarget] : super.composedPath();
  }

  override stopImmediatePropagation(): void {
    this.#isStopped = true;
    super.stopImmediatePropagation();
  }

  postponeDefault(until: PromiseLike<unknown> | (() => unknown)): void {
    if (typeof until !== "function" && !until?.then) {
      throw new TypeError(`Cannot postpone "${brief(this.type)}": ${brief(until)} is no promise`);
    }
    // Not `eventPhase` alone: Node resets it after a target's first listener.
    if (this.#isDecided && !this.eventPhase) {
      throw new Error(
        `Cannot postpone "${brief(this.type)}" after its dispatch: do it before any await`,
      );
    }
    this.#postponement ??= { holds: [], errors: [], resumes: [] };
    const state = this.#postponement;

    state.holds.push(
      new Promise((resolve) => resolve(typeof until === "function" ? until() : until))
        .catch((error) => {
          state.errors.push(error);
          return false;
        })
        .then((proceed) => {
          if (proceed !== false) return;
          this.preventDefault();
          this.stopImmediatePropagation();
        }),
    );
    state.decision ??= this.#settle(state);
  }

  async waitForDecision(): Promise<void> {
    // A listener may be the caller: let the others have their turn first.
    if (this.eventPhase) await null;
    const state = this.#postponement;
    if (!state) {
      this.#isDecided = true;
      return;
    }
    state.awaited = true;
    await state.decision;
    if (state.errors.length) throw state.errors[0];
  }

  async #settle(state: Postponement): Promise<void> {
    while (state.holds.length) {
      await state.holds[0];
      state.holds.shift();
      for (const resume of state.resumes.splice(0)) resume();
    }
    this.#isDecided = true;
    // `waitForDecision` throws the first error to its caller.
    const uncaught = state.errors.slice(state.awaited ? 1 : 0);
    for (const error of uncaught) report(error, state.onError);
  }

  /** Calls listeners until one postpones, and the rest when it is done. */
  #run(
    target: EventTarget,
    listeners: readonly Listener<Handler>[],
    index: number,
    onError?: Reporter,
  ): void {
    this.#currentTarget = target;
    while (!this.#postponement?.holds.length) {
      if (index >= listeners.length || this.#isStopped) return this.#leave(target);
      deliver(listeners[index]!, this, target, onError);
      index++;
    }
    this.#postponement.onError = onError;
    this.#postponement.resumes.push(this.#run.bind(this, target, listeners, index, onError));
  }

  #leave(target: EventTarget): void {
    this.#emitters?.delete(target);
    if (this.#emitters?.size) return;
    this.#currentTarget = undefined;
    this.#emitters = undefined;
    this.#isDecided = true;
  }

  /** Lets another emitter's listeners join the dispatch that is under way. */
  #forward(target: EventTarget, listeners: readonly Listener<Handler>[], onError?: Reporter): void {
    const sender = this.#currentTarget!;
    this.#emitters ??= new Set([sender]);
    if (this.#emitters.has(target)) throw busyError(this);
    this.#emitters.add(target);
    this.#run(target, listeners, 0, onError);
    this.#currentTarget = sender;
  }

  static isBusy(event: GenericEvent): boolean {
    return !!event.#currentTarget;
  }

  static isPostponed(event: Event): boolean {
    return #postponement in event && !!event.#postponement;
  }

  static dispatch(
    event: GenericEvent,
    target: EventTarget,
    listeners: readonly Listener<Handler>[],
    onError?: Reporter,
  ): void {
    if (event.#currentTarget) return event.#forward(target, listeners, onError);
    if (event.#isDecided) {
      // It is being sent again.
      event.#isDecided = false;
      event.#isStopped = false;
      event.#postponement = undefined;
    }
    if (!event.#hasOwnTarget) event.#target = target;

    event.#run(target, listeners, 0, onError);
  }

  /** Settles with the decision, without taking on its error. */
  static async decided(event: Event): Promise<void> {
    await null;
    if (#postponement in event) await event.#postponement?.decision;
  }
}

export { GenericEvent as Postponable };
