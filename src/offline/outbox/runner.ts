import { startIdleTimer, startTimer, type Timer } from "../../base/mod.ts";
import { type Cancellation, ignore, isDataSourceError, isDenial } from "../../http/mod.ts";
import { randomId } from "../storage/random_id.ts";
import type { UserContext } from "../user_context.ts";
import { baseLoginOf } from "../users/base_login.ts";
import { Interruption, isLagging } from "./after_failure.ts";
import { deliver, peek } from "./delivery.ts";
import type { Entry } from "./entry.ts";
import { Findings } from "./evidence/inquiry.ts";
import type { Run } from "./run.ts";
import { amend, catchUp, releaseSigned, timeLeft } from "./transitions.ts";

const DEFAULT_LEASE = 30_000;
const FIRST_DELAY = 1000;
const MAX_DELAY = 30_000;

/** What a runner works with. */
export type RunnerNeeds = Pick<Run, "onProgress" | "rows" | "signers" | "store" | "writes">;

/** How a runner keeps in step with the source's other writes and its watchers. */
export interface RunnerHost {
  /** Resolves when the writes that are not queued, and came before an entry, are over. */
  waitForTurn(id: string): Promise<void>;
  onRunEnd(): void;
}

/** Sends an outbox, one write at a time, and decides when to try. */
export class Runner {
  /** Its writes wait for a login, or for the server to say who the user is. */
  needsUser = false;
  running: Promise<void> | undefined;
  readonly #context: UserContext;
  readonly #needs: RunnerNeeds;
  readonly #host: RunnerHost;
  readonly #tab = randomId();
  readonly #openedAt = Date.now();
  readonly #findings = new Findings();
  #isDue = false;
  #timer: Timer | undefined;
  /** The runs that have failed in a row. */
  #failures = 0;
  /** The last one has failed only in the writes that keep failing, so a new write may well go. */
  #hasOnlyLagged = false;
  /** Ends the wait for another tab. */
  #stopWaiting: (() => void) | undefined;
  #login: Cancellation | undefined;
  #onLoginNeeded: ((url: string) => void) | undefined;

  constructor(context: UserContext, needs: RunnerNeeds, host: RunnerHost) {
    this.#context = context;
    this.#needs = needs;
    this.#host = host;
    const { scope } = context;
    context.host.on("session", (session) => {
      if (session.change === "needed") this.#onLoginNeeded?.(session.url);
    }, scope);
    scope.onCancel(() => {
      clearTimeout(this.#timer);
      this.#stopWaiting?.();
    });
  }

  /** Tries now. Resolves when nothing more can be sent for the time being. */
  run(): Promise<void> {
    this.#isDue = true;
    this.running ??= this.#runWhileDue();
    return this.running;
  }

  /** There is something new to send. That is no reason to think that the network is back. */
  onQueued(): void {
    if (!this.#failures || this.#hasOnlyLagged) this.run();
  }

  /** A list has gained a row of ours that the outbox has not sent. */
  onOtherInsert(): void {
    this.#findings.baselines.clear();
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
      this.#hasOnlyLagged = false;
      clearTimeout(this.#timer);
      try {
        await this.#sendAll();
        this.#failures = 0;
      } catch (error) {
        const until = error instanceof Interruption ? error.until : "later";
        if (until === "now") this.#isDue = true;
        if (until === "later") {
          this.#runIn(Math.min(FIRST_DELAY * 2 ** this.#failures, MAX_DELAY));
          this.#failures++;
        }
        const isOfStore = error instanceof Error && !isDataSourceError(error);
        if (isOfStore && !scope.cancelled) report(error);
      }
    }
    this.running = undefined;
    if (!scope.cancelled) this.#host.onRunEnd();
  }

  async #sendAll(): Promise<void> {
    const { host, options, scope, user } = this.#context;
    const { signers, store } = this.#needs;
    /** The ids of the writes that keep failing, and have had their try in this run. */
    const setAside = new Set<string>();
    const isRunnable = (entry: Entry): boolean => signers.isRunnable(entry);
    const next = (): Entry | undefined =>
      store.state.next(isRunnable, (entry) => !isLagging(entry) || !!entry.claim) ??
        store.state.next(isRunnable, ({ id }) => !setAside.has(id));
    await store.refresh();
    await store.update(catchUp);
    await store.update((state) => releaseSigned(state, (entry) => signers.isPresent(entry)));
    if (!next()) return;
    const { gate, timeout } = host.http.transport;
    if (!gate.isOpen) {
      host.whenActive().then(() => this.run(), ignore);
      return;
    }
    await this.#confirmUser(true);
    this.#findings.startRun();
    const run: Run = {
      ...this.#needs,
      baseURL: this.#context.baseURL,
      next,
      timeout,
      tab: this.#tab,
      lease: timeout < Infinity ? timeout : DEFAULT_LEASE,
      findings: this.#findings,
      // The app's own name for a user means nothing to the server.
      userId: options.user === undefined && user !== "" ? user : undefined,
      report: this.#context.report,
      send: this.#senderOfRun(),
    };
    while (!scope.cancelled) {
      const entry = await store.afterSteps(next);
      if (!entry) break;
      await this.#host.waitForTurn(entry.id);
      const afterWait = await store.afterSteps(next);
      if (afterWait !== entry) continue;
      if (entry.claim) await this.#takeOver(run, entry);
      else {
        await this.#confirmUser(false);
        await this.#deliver(run, entry, setAside);
      }
    }
    this.#hasOnlyLagged = setAside.size > 0;
    if (this.#hasOnlyLagged) throw new Interruption("later");
  }

  /** A failure ends the run, unless it is that of a write which keeps failing. */
  async #deliver(run: Run, entry: Entry, setAside: Set<string>): Promise<void> {
    try {
      await deliver(run, entry);
      this.#failures = 0;
    } catch (error) {
      const failed = run.store.state.entries.get(entry.id);
      // Its failures count only while the server can be reached.
      const isOwnFault = !!failed && failed.failures !== entry.failures;
      if (!isOwnFault || !isLagging(failed)) throw error;
      setAside.add(entry.id);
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
    return (request, mayGo, stop) =>
      sender.send({ ...request, cause: "outbox" }, () => {
        // After a renewal by cookie, the user has to be confirmed anew.
        const isRenewed = confirmed?.usesCookies &&
          confirmed.generation !== baseLoginOf(host)?.generation;
        if (scope.cancelled || isRenewed) throw new Interruption("now");
        if (mayGo?.() === false) throw new Interruption("later");
      }, stop).catch((error) => request.asksNoLogin ? Promise.reject(error) : this.#recover(error));
  }

  /** Throws the error again, unless a renewal or a login is the answer to it. */
  async #recover(error: unknown): Promise<never> {
    const { scope, sender } = this.#context;
    if (!isDenial(error)) throw error;
    // Its user has logged out meanwhile.
    if (scope.cancelled) throw new Interruption("login");
    const refusal = error;
    // At once, since a listener may log in before this hears that a login is needed.
    if (refusal.status === 401) this.#needs.signers.noteRefusal(refusal.url);
    const earlier = this.#login;
    const login = scope.child();
    this.#login = login;
    const reason = await new Promise((resolve) => {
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
    throw reason;
  }

  /** Waits until another tab's claim is over, and releases it if it has run out. */
  async #takeOver(run: Run, entry: Entry): Promise<void> {
    const { claim } = entry;
    const left = (): number => claim?.tab === this.#tab ? 0 : timeLeft(claim, Date.now());
    if (!left()) {
      await run.store.update((it) => amend(it, entry, { claim: undefined }));
      return;
    }
    // It may be of the page that this one has replaced.
    if (claim!.time <= this.#openedAt) await peek(run, entry);
    if (run.store.state.entries.get(entry.id) !== entry) return;
    await new Promise<void>((resolve) => {
      const timer = startTimer(
        resolve,
        Math.min(left(), Math.max(claim!.lease - left(), FIRST_DELAY)),
      );
      this.#stopWaiting = () => {
        clearTimeout(timer);
        resolve();
      };
    });
    await run.store.refresh();
  }
}
