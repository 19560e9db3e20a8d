import type { Question } from "../auth/challenges.ts";
import type { EventEmitter } from "../emitter/event_emitter.ts";
import { STORE } from "../emitter/listeners.ts";
import { report, type Reporter } from "../emitter/report.ts";
import { DataSourceEvent, type DataSourceEvents } from "./events.ts";

/** Fires the events of a source, for parts that know nothing of events. */
export class Announcer {
  readonly #source: EventEmitter<DataSourceEvents>;
  /** Gets what listeners, hooks and subscribers throw. */
  readonly onError: (error: unknown) => void;

  constructor(source: EventEmitter<DataSourceEvents>, onListenerError?: Reporter) {
    this.#source = source;
    this.onError = (error) => report(error, onListenerError);
  }

  /** Hears that `change` has got its first listener, or lost its last. */
  onChangeHeard(listener: (isHeard: boolean) => void): void {
    this.#source[STORE].onHeard = (name, isHeard) =>
      name === "change" ? listener(isHeard) : undefined;
  }

  tell(type: keyof DataSourceEvents, props?: object): void {
    this.#source.triggerEvent(new DataSourceEvent(type, this.#source, props));
  }

  /** Says whether the default action may go ahead. */
  decide(type: keyof DataSourceEvents, props: object): Promise<boolean> {
    return this.#source.decide(new DataSourceEvent(type, this.#source, props));
  }

  askForLogin(url: string): Question {
    const event = new DataSourceEvent("authentication", this.#source, { url });
    const isHeard = this.#source.triggerEvent(event);
    return { isHeard, decision: event.waitForDecision().then(() => !event.defaultPrevented) };
  }

  /** A listener's failure must not leave a user's data behind. */
  approveLogout(denyURLs: readonly string[]): Promise<boolean> {
    return this.decide("deauthorization", { denyURLs }).catch((error) => {
      this.onError(error);
      return true;
    });
  }
}
