import { startIdleTimer, startTimer, type Timer } from "../base/mod.ts";
import { type Cancellation, type DataSourceError, ignore, statusOf } from "../http/mod.ts";
import { subscribe } from "../source/plugin_host.ts";
import { baseLoginOf, settingsOf } from "../source/plugin_requests.ts";
import type { Rows } from "../source/plugin_rows.ts";
import { whenActive } from "../source/plugin_sessions.ts";
import type { UserContext } from "./context.ts";
import { deliver, Interruption, peek, type Run } from "./delivery.ts";
import type { Entry } from "./entry.ts";
import type { OutboxStore } from "./outbox_store.ts";
import { randomId } from "./random_id.ts";
import { amend, timeLeft } from "./transitions.ts";

const DEFAULT_LEASE = 30_000;
const FIRST_DELAY = 1000;
const MAX_DELAY = 30_000;

/** Sends an outbox, one write at a time, and decides when to try. */
export class Runner {
  /** For each entry, the end of the ordinary writes to its row that came before it. */
  readonly turns: Map<string, Promise<unknown>> = new Map();
  /** Its writes wait for a login, or for the server to say who the user is. */
  needsUser = false;
  running: Promise<void> | undefined;
  readonly #context: UserContext;
  readonly #store: OutboxStore;
  readonly #rows: Rows;
  readonly #onRunEnd: () => void;
  readonly #tab = randomId();
  readonly #openedAt = Date.now();
  #isDue = false;
  #timer: Timer | undefined;
  /** The runs that have failed in a row. */
  #failures = 0;
  /** Ends the wait for another tab. */
  #stopWaiting: (() => void) | undefined;
  #login: Cancellation | undefined;
  #onLoginNeeded: ((url: string) => void) | undefined;

  constructor(context: UserContext, store: OutboxStore, rows: Rows, onRunEnd: () => void) {
    this.#context = context;
    this.#store = store;
    this.#rows = rows;
    this.#onRunEnd = onRunEnd;
    const { host, scope } = context;
    subscribe({ ...host, lifetime: scope }, "session", (record) => {
      if (record.change === "needed") this.#onLoginNeeded?.(record.url);
    });
    scope.onCancel(() => {
      clearTimeout(this.#timer);
      this.#stopWaiting?.();
    });
  }

  /** Tries now. Resolves when nothing more can be sent for the time being. */
  run(): Promise<void> {
    this.#isDue = true;
    return this.running ??= this.#runWhileDue();
  }

  /** There is something new to send. That is no reason to think that the network is back. */
  onQueued(): void {
    if (!this.#failures) this.run();
  }

  /** Another tab has made a step. This one takes over if no more follow. */
  onOtherTab(): void {
    this.#stopWaiting?.();
    if (!this.running) this.#runIn(FIRST_DELAY);
  }

  #runIn(delay: number): void {
    clearTimeout(this.#timer);
    if (!this.#context.scope.cancelled) this.#timer = startIdleTimer(() => this.run(), delay);
  }

  async #runWhileDue(): Promise<void> {
    const { scope, report } = this.#context;
    // So that `running` is set before this can end.
    await undefined;
    while (this.#isDue && !scope.cancelled) {
      this.#isDue = false;
      clearTimeout(this.#timer);
      try {
        await this.#sendAll();
        this.#failures = 0;
      } catch (error) {
        const until = error instanceof Interruption ? error.until : "later";
        if (until === "now") this.#isDue = true;
        if (until === "later") {
          this.#runIn(Math.min(FIRST_DELAY * 2 ** this.#failures++, MAX_DELAY));
        }
        const isOfStore = error instanceof Error && !("fieldErrors" in error);
        if (isOfStore && !scope.cancelled) report(error);
      }
    }
    this.running = undefined;
    if (!scope.cancelled) this.#onRunEnd();
  }

  async #sendAll(): Promise<void> {
    const { host, scope } = this.#context;
    const store = this.#store;
    await store.refresh();
    if (!store.state.next()) return;
    const { isActive, timeout = DEFAULT_LEASE } = settingsOf(host);
    if (!isActive) return void whenActive(host).then(() => this.run(), ignore);
    await this.#confirmUser(true);
    const run: Run = {
      store,
      rows: this.#rows,
      tab: this.#tab,
      lease: timeout < Infinity ? timeout : DEFAULT_LEASE,
      newest: new Map(),
      send: this.#senderOfRun(),
    };
    for (
      let entry;
      !scope.cancelled && (entry = await store.afterSteps(() => store.state.next()));
    ) {
      const turn = this.turns.get(entry.id);
      if (this.turns.delete(entry.id)) await scope.race(turn!);
      else if (entry.claim) await this.#takeOver(run, entry);
      else {
        await this.#confirmUser(false);
        await deliver(run, entry);
        this.#failures = 0;
      }
    }
  }

  async #confirmUser(mayAsk: boolean): Promise<void> {
    const { isConfirmed, error } = await this.#context.checkUser(mayAsk);
    this.needsUser ||= !isConfirmed && !!error;
    if (!isConfirmed) await this.#recover(error ?? new Interruption("later"));
  }

  #senderOfRun(): Run["send"] {
    const { host, scope, sender } = this.#context;
    const confirmed = baseLoginOf(host);
    return (request, mayGo) =>
      sender.send({ ...request, cause: "outbox" }, () => {
        // After a renewal by cookie, the user has to be confirmed anew.
        const isRenewed = confirmed?.usesCookies &&
          confirmed.generation !== baseLoginOf(host)?.generation;
        if (scope.cancelled || isRenewed) throw new Interruption("now");
        if (mayGo?.() === false) throw new Interruption("later");
      }).catch((error) => request.asksNoLogin ? Promise.reject(error) : this.#recover(error));
  }

  /** Throws the error again, unless a renewal or a login is the answer to it. */
  async #recover(error: unknown): Promise<never> {
    const { scope, sender } = this.#context;
    if (![401, 403].includes(statusOf(error))) throw error;
    // Its user has logged out meanwhile.
    if (scope.cancelled) throw new Interruption("login");
    const refusal = error as DataSourceError;
    const earlier = this.#login;
    const login = this.#login = scope.child();
    throw await new Promise((resolve) => {
      this.#onLoginNeeded = (url) => {
        if (url !== refusal.url) return;
        earlier?.cancel();
        this.needsUser = true;
        resolve(new Interruption("login"));
      };
      sender.recover(refusal, login).then(
        (again) => resolve(again ? new Interruption("now") : error),
        // The login cannot be renewed, which says nothing of the write.
        () => resolve(new Interruption("later")),
      );
    });
  }

  /** Waits until another tab's claim is over, and releases it if it has run out. */
  async #takeOver(run: Run, entry: Entry): Promise<void> {
    const { claim } = entry;
    const left = (): number => claim?.tab === this.#tab ? 0 : timeLeft(claim, Date.now());
    if (!left()) return void await run.store.update((it) => amend(it, entry, { claim: undefined }));
    // It may be of the page that this one has replaced.
    if (claim!.time <= this.#openedAt && await peek(run, entry)) return;
    if (run.store.state.entries.get(entry.id) !== entry) return;
    await new Promise<void>((resolve) => {
      const timer = startTimer(
        resolve,
        Math.min(left(), Math.max(claim!.lease - left(), FIRST_DELAY)),
      );
      this.#stopWaiting = () => resolve(clearTimeout(timer));
    });
    await run.store.refresh();
  }
}
