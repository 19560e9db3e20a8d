import { startIdleTimer, type Timer } from "../../base/mod.ts";
import { abortError, type Cancellation, type DataSourceError, isRefusal } from "../../http/mod.ts";
import type { OfflineContext, UserContext } from "../context.ts";
import { type BaseLogin, baseLoginOf } from "./base_login.ts";
import { askServer, type Identity, userAtHand, VISITOR } from "./identify.ts";
import { KnownUsers } from "./known_users.ts";
import { UserSender } from "./user_sender.ts";

const RETRY_DELAY = 3000;

export const UNNAMED = "nothing names the user who is logged in. Set user, or the source's userURL";

/** What is open of one user. */
export interface OpenUser {
  readonly user: string;
  readonly scope: Cancellation;
}

/** What the users' comings and goings are to do. */
export interface UserActions<Data> {
  /** `since` is the moment from which reads are this user's. */
  open(context: UserContext, since: number, previous: Data | undefined): Data;
  onLogout(user: string): Promise<unknown>;
  /** Hears that a user's data is closed, and that a check will open the next one's. */
  onClose(): void;
  /** Hears that other data is open or none, or that the login is renewed or confirmed. */
  onChange(): void;
}

/** Keeps open the data of whoever is the source's user, and of nobody else. */
export class Users<Data extends OpenUser> {
  data: Data | undefined;
  isConfirmed = false;
  /** Why the server has not confirmed the user. */
  error: DataSourceError | undefined;
  /** Grows with each login and logout. */
  changes = 0;
  readonly #context: OfflineContext;
  readonly #actions: UserActions<Data>;
  readonly #known: KnownUsers;
  readonly #sender: UserSender;
  #login: BaseLogin | undefined;
  #previous: Data | undefined;
  #isLoggedOut = false;
  #since = 0;
  /** What has to be over before the next check. */
  #before: Promise<unknown>;
  #check: Promise<void> | undefined;
  #mayAsk = false;
  #timer: Timer | undefined;

  constructor(context: OfflineContext, actions: UserActions<Data>) {
    const { host, report } = context;
    this.#context = context;
    this.#actions = actions;
    this.#sender = new UserSender(host);
    this.#known = new KnownUsers(context);
    this.#login = baseLoginOf(host);
    this.#before = this.#known.load().catch(report);
    host.lifetime.onCancel(() => clearTimeout(this.#timer));
    host.on("session", ({ change }) => {
      if (change === "in" || change === "out") this.#onSession(change === "out");
      if (change === "in" || change === "out" || change === "renewed") {
        this.check().then(actions.onChange);
      }
    });
  }

  /** Opens the right user's data. Once some is open, it sends a request only with `mayAsk`. */
  check(mayAsk = false): Promise<void> {
    this.#mayAsk ||= mayAsk;
    this.#check ??= this.#identify().catch((error) => {
      this.isConfirmed = false;
      this.#context.report(error);
    }).finally(() => {
      this.#check = undefined;
      this.#mayAsk = false;
    });
    return this.#check;
  }

  #onSession(isOut: boolean): void {
    const login = baseLoginOf(this.#context.host);
    // It concerns other URLs, or is the same token again.
    if (login?.session === this.#login?.session && (login?.session || !isOut)) return;
    const leaving = this.data?.user ?? this.#known.last;
    this.#login = login;
    this.#isLoggedOut = isOut;
    this.#close();
    // After a moment, in which the app can note the login for its `user` function.
    const steps = [this.#before, new Promise((resolve) => setTimeout(resolve))];
    if (isOut && leaving !== undefined) {
      steps.push(this.#known.forget(leaving), this.#actions.onLogout(leaving));
    }
    this.#before = Promise.all(steps).catch(this.#context.report);
    this.#actions.onClose();
  }

  #close(): void {
    this.changes++;
    this.#since = this.#context.host.cache.tick();
    this.data?.scope.cancel(abortError("The user has changed"));
    this.#previous = this.data ?? this.#previous;
    this.data = undefined;
    this.isConfirmed = false;
    this.#actions.onChange();
  }

  async #identify(): Promise<void> {
    const { baseURL, host, report } = this.#context;
    clearTimeout(this.#timer);
    let identity: Identity | undefined, changes: number;
    do {
      changes = this.changes;
      await this.#before;
      identity = await this.#findIdentity();
    } while (changes !== this.changes || !identity && this.#mayAsk);
    if (!identity || host.lifetime.cancelled) return;

    const { user, isConfirmed, error } = identity;
    if (this.data && this.data.user !== user) {
      // No login has shown this change, so the source still has the other user's data.
      this.#close();
      this.#actions.onClose();
      host.cache.dropUserData([baseURL]);
      host.cache.flush();
    }
    const isNews = isConfirmed !== this.isConfirmed;
    this.isConfirmed = isConfirmed;
    this.error = error;
    if (user === undefined) {
      if (isConfirmed && isNews) report(new Error(`Cannot store anything: ${UNNAMED}`));
      // Nothing else would try again, unless a login is needed.
      if (!isConfirmed && !isRefusal(error)) {
        this.#timer = startIdleTimer(() => this.check(), RETRY_DELAY);
      }
      return;
    }
    if (isConfirmed) this.#known.remember(user).catch(report);
    if (!this.data) this.#open(user);
    else if (isConfirmed && isNews) this.#actions.onChange();
  }

  async #findIdentity(): Promise<Identity | undefined> {
    if (this.#isLoggedOut) return { user: VISITOR, isConfirmed: true };
    const { owner, last } = this.#known;
    const evidence = {
      login: baseLoginOf(this.#context.host),
      owner,
      // After a login here, the cookies may be anyone's.
      last: this.data?.user ?? (this.changes ? undefined : last),
      isOpen: !!this.data,
    };
    const user = await userAtHand(this.#context, evidence);
    if (user !== undefined) return { user, isConfirmed: true };
    if (this.data && !this.#mayAsk) return;
    return await askServer(this.#context, evidence, this.#sender);
  }

  #open(user: string): void {
    const scope = this.#context.host.lifetime.child();
    const context: UserContext = {
      ...this.#context,
      user,
      scope,
      sender: this.#sender,
      checkUser: (mayAsk) =>
        this.check(mayAsk).then(() => scope.cancelled ? { isConfirmed: false } : this),
      isConfirmed: () => this.isConfirmed,
      userEntries: () => this.#known.entriesOf(user),
    };
    this.data = this.#actions.open(context, this.#since, this.#previous);
    this.#previous = undefined;
    this.#actions.onChange();
  }
}
