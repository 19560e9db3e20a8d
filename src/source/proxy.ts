/** A stand-in that has the methods of `Source`, and forwards them to it. */
export type DataSourceProxy<Source> = Source & { readonly dataSource: Source };

/**
 * A stand-in that forwards every method to a data source, which it has as `dataSource`. Make a new
 * one on each `change`, so that components which compare their props render again. It can be
 * subclassed.
 *
 * @example Give components a new prop on each change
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
) => DataSourceProxy<Source> = /* @__PURE__ */ defineProxy();

function defineProxy(): never {
  class DataSourceProxy {
    readonly dataSource: object;

    constructor(source: object) {
      this.dataSource = source;
    }
  }
  // Behind the prototype, so that a subclass can override a method and call `super`.
  const forwarder = new Proxy({}, {
    get(plain, name, proxy: DataSourceProxy): unknown {
      if (name in plain || !Object.hasOwn(proxy, "dataSource")) {
        return Reflect.get(plain, name, proxy);
      }
      const member = Reflect.get(proxy.dataSource, name);
      return typeof member === "function" ? member.bind(proxy.dataSource) : member;
    },
  });
  Object.setPrototypeOf(DataSourceProxy.prototype, forwarder);
  return DataSourceProxy as never;
}
