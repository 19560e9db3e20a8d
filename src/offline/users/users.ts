import type { Logout } from "../../auth/mod.ts";
import { onPageRestore, startIdleTimer, type Timer } from "../../base/mod.ts";
import { abortError, type Cancellation, type DataSourceError, isRefusal } from "../../http/mod.ts";
import type { OfflineContext } from "../context.ts";
import { deletionsOf } from "../storage/store.ts";
import type { UserContext } from "../user_context.ts";
import { type BaseLogin, baseLoginOf, userURLOf } from "./base_login.ts";
import {
  askServer,
  confirmNamed,
  type Identity,
  needsSecondOpinion,
  userAtHand,
  VISITOR,
} from "./identify.ts";
import { KnownUsers } from "./known_users.ts";
import { followLogin } from "./login_end.ts";
import { StoredLogin } from "./stored_login.ts";
import { UserSender } from "./user_sender.ts";

const RETRY_DELAY = 3000;

export const UNNAMED = "nothing names the user who is logged in. Set user, or the source's userURL";

/** What is open of one user. */
export interface OpenUser {
  readonly user: string;
  readonly scope: Cancellation;
  readonly login: StoredLogin;
}

/** What the users' comings and goings are to do. */
export interface UserActions<Data> {
  /** `since` is the moment from which reads are this user's. */
  open(context: UserContext, since: number, previous: Data | undefined): Data;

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
  /** The page is back from the back/forward cache, and so is as unsure of its user as at a start. */
  #isRestored = false;
  #hasToldOfAnother = false;
  #since = 0;
  /** What has to be over before the next check. */
  #before: Promise<unknown>;
  #check: Promise<void> | undefined;
  #mayAsk = false;
  /** What `#mayAsk` was when the evidence was last weighed. */
  #couldAsk = false;
  #timer: Timer | undefined;

  constructor(context: OfflineContext, actions: UserActions<Data>) {
    const { host, report } = context;
    const { lifetime } = host;
    this.#context = context;
    this.#actions = actions;
    this.#sender = new UserSender(host);
    this.#known = new KnownUsers(context);
    this.#login = baseLoginOf(host);
    this.#before = this.#known.load().catch(report);
    lifetime.onCancel(() => clearTimeout(this.#timer));
    lifetime.onCancel(onPageRestore(() => this.#onRestore()));
    host.on("session", (session) => {
      if (session.change === "needed" || session.change === "ended") return;
      if (session.change === "in") this.#onSession();
      if (session.change === "out") this.#onSession(session);
      this.check().then(actions.onChange);
    });
    followLogin(host, {
      onOver: () => this.#onLoginOver(),
      onBack: () => this.#withOpenLogin((login) => login.isOver && login.resume()),
      onDoubt: () => this.check(true),
    });
  }

  /** Opens the right user's data. Once some is open, it sends a request only with `mayAsk`. */
  check(mayAsk = false): Promise<void> {
    this.#mayAsk ||= mayAsk;
    this.#check ??= this.#runCheck();
    return this.#check;
  }

  /** A caller that wants the server asked may join at any moment, and has to get its answer. */
  async #runCheck(): Promise<void> {
    try {
      do await this.#identify(); while (this.#mayAsk && !this.#couldAsk);
    } catch (error) {
      this.isConfirmed = false;
      this.#context.report(error);
    } finally {
      this.#check = undefined;
      this.#mayAsk = false;
    }
  }

  /** Adds a step to those that the next check waits for. */
  #prepare(step: () => unknown): Promise<unknown> {
    this.#before = this.#before.then(step).catch(this.#context.report);
    return this.#before;
  }

  #withOpenLogin(step: (login: StoredLogin) => unknown): void {
    const { data } = this;
    if (data) this.#prepare(() => data === this.data && step(data.login));
  }

  async #onLoginOver(): Promise<void> {
    const { changes } = this;
    // The store may still be being read.
    if (!this.data) await this.#check;
    if (changes === this.changes) this.#withOpenLogin((login) => login.endIfCurrent());
  }

  #onSession(logout?: Logout): void {
    const { host, options } = this.#context;
    const login = baseLoginOf(host);
    // It concerns other URLs, or is the same token again.
    if (login?.session === this.#login?.session && (login?.session || !logout)) return;
    const open = this.data?.user;
    this.#login = login;
    // After a past logout, the cookies may be someone else's by now.
    const mayHaveUser = logout?.isPast && userURLOf(host) && options.user === undefined;
    this.#isLoggedOut = !!logout && !mayHaveUser;
    this.#close();
    // A moment in which the app can note the login for its `user` function.
    const moment = new Promise((resolve) => setTimeout(resolve));
    if (logout) {
      const cleanUp = this.#prepare(() => this.#forget(open ?? this.#known.last, logout));
      logout.waitUntil?.(cleanUp);
    }
    this.#prepare(() => Promise.all([moment, !logout && this.#known.load()]));
    this.#actions.onClose();
  }

  async #forget(user: string | undefined, { isPast }: Pick<Logout, "isPast">): Promise<void> {
    if (user === undefined) return;
    const known = this.#known;
    known.note(deletionsOf([known.prefix, known.tokenKeyOf(user)]));
    if (!isPast) await this.#loginOf(user).end();
  }

  #onRestore(): void {
    const { baseURL, host: { writing } } = this.#context;
    this.isConfirmed = false;
    this.#isRestored = true;
    this.#withOpenLogin(async (login) => {
      const { changes } = this;
      const { hasLoggedOut, hasUser } = await login.check();
      if (!hasLoggedOut || changes !== this.changes) return;
      const urls = [baseURL, ...this.#login?.session?.allowURLs ?? []];
      // Not awaited, since its own steps come after this one.
      writing?.auth.logins.catchUp(urls, hasUser).catch(this.#context.report);
    });
    this.check(true).then(this.#actions.onChange);
  }

  #close(): void {
    this.changes++;
    this.#since = this.#context.host.cache.tick();
    this.data?.login.close();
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
    } while (changes !== this.changes);
    if (!identity || host.lifetime.cancelled) return;

    const { user, isConfirmed, error, lastLogin } = identity;
    this.#isRestored = false;
    const last = this.data?.user ?? this.#known.last;
    if (lastLogin === "ended" && last) {
      await (this.data?.login ?? this.#loginOf(last)).endIfCurrent().catch(report);
      if (changes !== this.changes) return await this.#identify();
    }
    const isAnother = lastLogin === "ended" && !error && !!user && (user !== last || !isConfirmed);
    if (isAnother && this.data?.user && !this.#hasToldOfAnother) {
      report(new Error("Cannot go on as the same user: the server says that another is logged in"));
    }
    this.#hasToldOfAnother = isAnother;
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
    const login = this.data?.login ?? this.#loginOf(user);
    const isBack = login.isOver && lastLogin === "valid";
    if (isConfirmed) (isBack ? login.resume() : login.remember()).catch(report);
    if (!this.data) this.#open(user, login);
    else if (isConfirmed && isNews) this.#actions.onChange();
  }

  async #findIdentity(): Promise<Identity | undefined> {
    this.#couldAsk = this.#mayAsk;
    if (this.#isLoggedOut) return { user: VISITOR, isConfirmed: true };
    const { owner, last } = this.#known;
    const evidence = {
      login: baseLoginOf(this.#context.host),
      owner,
      // After a login here, the cookies may be anyone's.
      last: this.data?.user ?? (this.changes ? undefined : last),
      isOpen: !!this.data && !this.#isRestored,
    };
    const user = await userAtHand(this.#context, evidence);
    this.#couldAsk = this.#mayAsk || !this.data && user === undefined;
    if (user !== undefined) {
      if (!needsSecondOpinion(this.#context, evidence)) return { user, isConfirmed: true };
      const isOpen = this.data?.user === user;
      if (!this.#mayAsk && isOpen) return;
      if (!this.#mayAsk) {
        // Soon, while the cookies are most likely theirs, but not so that the start waits.
        if (!this.#known.isBound(user)) this.#timer = startIdleTimer(() => this.check(true), 0);
        return { user, isConfirmed: false };
      }
      const means = { known: this.#known, sender: this.#sender };
      return await confirmNamed(this.#context, evidence, means, user);
    }
    if (this.data && !this.#mayAsk) return;
    return await askServer(this.#context, evidence, this.#sender);
  }

  #loginOf(user: string): StoredLogin {
    return new StoredLogin(this.#context, this.#known, user);
  }

  #open(user: string, login: StoredLogin): void {
    const scope = this.#context.host.lifetime.child();
    const context: UserContext = {
      ...this.#context,
      user,
      scope,
      sender: this.#sender,
      checkUser: (mayAsk) =>
        this.check(mayAsk).then(() => scope.cancelled ? { isConfirmed: false } : this),
      isConfirmed: () => this.isConfirmed,
      login,
    };
    this.data = this.#actions.open(context, this.#since, this.#previous);
    this.#previous = undefined;
    this.#actions.onChange();
  }
}
