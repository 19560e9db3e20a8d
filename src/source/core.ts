import { Cache } from "../cache/cache.ts";
import { Changes } from "../cache/changes.ts";
import type { Query } from "../cache/query.ts";
import { isRow, toKey } from "../cache/values.ts";
import type { EventEmitter } from "../emitter/event_emitter.ts";
import { report } from "../emitter/report.ts";
import { Cancellation } from "../http/cancellation.ts";
import { Access } from "./access.ts";
import type { Dialect } from "./dialect.ts";
import { DataSourceEvent, type DataSourceEvents } from "./events.ts";
import { Live } from "./live.ts";
import { type CallOptions, checkOptions, type DataSourceOptions } from "./options.ts";
import { Previews } from "./previews.ts";
import { Reader } from "./reader.ts";
import { attach } from "./results.ts";
import { Session } from "./session.ts";
import { Specs } from "./specs.ts";
import { State } from "./state.ts";
import { isWithin, URLs } from "./urls.ts";
import { Watchers } from "./watchers.ts";
import { Writer } from "./writer.ts";

/**
 * The parts of one data source, wired together.
 *
 * @internal
 */
export class Core {
  /** Cancelled when the source is disposed. */
  readonly lifetime: Cancellation = new Cancellation();
  readonly source: EventEmitter<DataSourceEvents>;
  readonly options: DataSourceOptions;
  readonly dialect: Dialect;
  readonly urls: URLs;
  readonly specs: Specs;
  readonly cache: Cache;
  readonly changes: Changes;
  readonly access: Access;
  readonly previews: Previews;
  readonly session: Session = new Session(this);
  readonly reader: Reader = new Reader(this);
  readonly writer: Writer = new Writer(this);
  readonly watchers: Watchers = new Watchers(this);
  readonly live: Live = new Live(this);
  readonly state: State = new State(this);

  constructor(
    source: EventEmitter<DataSourceEvents>,
    options: DataSourceOptions,
    dialect: Dialect,
  ) {
    checkOptions(options);
    const { maxObjects = 100_000, refreshInterval = 0, keyOf } = options;
    this.source = source;
    this.options = options;
    this.dialect = dialect;
    this.urls = new URLs(options, dialect, maxObjects + 1000);
    this.specs = new Specs(this.urls, dialect);
    this.access = new Access(this);
    this.cache = new Cache({
      maxObjects,
      maxAge: refreshInterval,
      keyOf: (row, folder) =>
        isRow(row) ? toKey(keyOf?.(row, `${folder}/`) ?? dialect.keyOf(row, folder)) : undefined,
      aliasOf: dialect.aliasOf,
      present: (spec, rows, total) => {
        const more = (options?: CallOptions): Promise<unknown> => this.reader.more(spec, options);
        return attach(rows, spec.kind === "list" ? { total, more } : { total });
      },
      notify: (touched, changed) => {
        this.watchers.notify(touched);
        if (changed) this.emit("change");
      },
      report: (error) => report(error, options.onListenerError),
    });
    this.changes = new Changes(this.cache);
    this.previews = new Previews(this.cache);
  }

  /** Runs a public call, which its signal or the source's end cancels. */
  call<Value>(
    task: (call: Cancellation) => Promise<Value>,
    options?: CallOptions,
  ): Promise<Value> {
    return this.lifetime.run(task, options?.signal);
  }

  emit(type: keyof DataSourceEvents, props?: object): void {
    this.source.triggerEvent(new DataSourceEvent(type, this.source, props));
  }

  /** Reports the failure of a read that nobody waits for. */
  fail(error: unknown, url: string): void {
    this.emit("error", { error, url });
  }

  queriesIn(scopes: string[]): Query[] {
    return this.cache.all().filter(({ spec }) => isWithin(spec.id, ...scopes));
  }
}
