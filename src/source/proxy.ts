/** A stand-in that has the methods of `Source`, and forwards them to it. */
export type DataSourceProxy<Source> = Source & { readonly dataSource: Source };

/**
 * Forwards to a data source. Make a new one on each `change`, so that
 * components which compare their props know to render again.
 *
 * ```ts
 * import { DataSourceProxy, DjangoDataSource } from "@abeyance/abeyance";
 *
 * const source = new DjangoDataSource({ baseURL: "https://example.com/api" });
 * let database = new DataSourceProxy(source);
 * source.addEventListener("change", () => {
 *   database = new DataSourceProxy(source);
 * });
 * ```
 */
export const DataSourceProxy: new <Source extends object>(
  source: Source,
) => DataSourceProxy<Source> = class DataSourceProxy {
  readonly dataSource: object;

  constructor(source: object) {
    this.dataSource = source;
    // On the prototype, so that a subclass can override and call `super`.
    const shared = DataSourceProxy.prototype;
    for (let from = source; (from = Object.getPrototypeOf(from));) {
      for (const name of Object.getOwnPropertyNames(from)) {
        if (name in shared) continue;
        Reflect.set(shared, name, function (this: typeof shared, ...args: []) {
          return Reflect.get(this.dataSource, name).apply(
            this.dataSource,
            args,
          );
        });
      }
    }
  }
} as never;
