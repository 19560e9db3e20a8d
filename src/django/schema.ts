// Reads routes, rows, parameters and bodies out of the types that openapi-typescript writes.

/** A URL without its parameters and outer slashes. */
export type Trim<URL> = URL extends `${infer Path}?${string}` ? Trim<Path>
  : URL extends `/${infer Rest}` ? Trim<Rest>
  : URL extends `${infer Rest}/` ? Rest
  : URL;

/** The first segment of a path. Every parameter is `{}`. */
export type Head<Path> = Path extends `{${string}` ? "{}"
  : Path extends `${infer First}/${string}` ? First
  : Path;

/**
 * The paths under `Prefix`, as pairs of the rest and the route, filed by first segment for speed.
 * @internal
 */
export type RouteTable<Paths, Prefix extends string> = {
  [Path in keyof Paths as Head<Under<Path, Prefix>> & string]: Candidate<Paths, Path, Prefix>;
};

/** A pair for each of some paths. */
export type Candidate<Paths, Path, Prefix> = Path extends keyof Paths
  ? [Under<Path, Prefix>, Paths[Path]]
  : never;

/** What follows a prefix in a path. */
export type Under<Path, Prefix> = Trim<Prefix> extends "" ? Trim<Path>
  : Trim<Path> extends `${Trim<Prefix> & string}/${infer Rest}` ? Rest
  : never;

/** The route of a URL, or `never`. One that is spelled out wins over one with parameters. */
export type RouteOf<Table, URL> = URL extends string
  ? Best<Table[(Head<Trim<URL>> | "{}") & keyof Table], Trim<URL>>
  : never;

/** The candidate that a path is the URL of. */
export type Best<Candidates, Path> = [Extract<Candidates, [Path, unknown]>] extends [never]
  ? Fitting<Candidates, Path>
  : string extends Path ? never
  : Extract<Candidates, [Path, unknown]> extends [infer Exact, infer Route]
    ? [Path] extends [Exact] ? Route : Fitting<Candidates, Path>
  : never;

/** The routes whose templates a path fits. */
export type Fitting<Candidates, Path> = Candidates extends [infer Template, infer Route]
  ? Fits<Path, Template, PathParameters<Route>> extends true ? Route : never
  : never;

/** Whether a path fits a template, segment by segment. */
export type Fits<Path, Template, Types> = Template extends `${infer Wanted}/${infer WantedRest}`
  ? Path extends `${infer Given}/${infer GivenRest}`
    ? SegmentFits<Given, Wanted, Types> extends true ? Fits<GivenRest, WantedRest, Types> : false
  : false
  : Path extends `${string}/${string}` ? false
  : SegmentFits<Path, Template, Types>;

/** Whether a segment is the literal one, or may be a value of the parameter's type. */
export type SegmentFits<Given, Wanted, Types> = Wanted extends `{${infer Name}}`
  ? string extends Given ? true
  : Types[Name & keyof Types] extends string | number
    ? Given extends `${Types[Name & keyof Types] & (string | number)}` ? true : false
  : true
  : Given extends Wanted ? true
  : false;

/** The types of a route's path parameters. */
export type PathParameters<Route> =
  OperationOf<Route, "get" | "post" | "put" | "patch" | "delete"> extends
    { parameters: { path: infer Types } } ? Types
    : unknown;

/** The operation of a route for a method, or `never`. */
export type OperationOf<Route, Method> = Route extends unknown
  ? NonNullable<Route[Method & keyof Route]>
  : never;

/** What an operation answers with when it succeeds. */
export type ReplyOf<Operation> = Operation extends { responses: infer Replies }
  ? Replies[(200 | 201 | 202 | 204) & keyof Replies] extends infer Reply
    ? Reply extends { content: { "application/json": infer Body } } ? Body : null
  : never
  : never;

/** The rows of a list: a bare array, or one in an envelope. It is `never` for any other reply. */
export type RowOf<Reply> = Reply extends readonly (infer Row)[] ? Row
  : Reply extends { id: unknown } ? never
  : NonNullable<Reply[("results" | "items" | "data" | "objects") & keyof Reply]> extends infer Rows
    ? Rows extends readonly (infer Row)[] ? Row : never
  : never;

/** The `params` of an operation. */
export type ParamsOf<Operation> = Operation extends { parameters: { query?: infer Query } }
  ? [NonNullable<Query>] extends [never] ? Record<string, never>
  : { [Name in keyof NonNullable<Query>]?: ParamOf<NonNullable<Query>[Name]> | null }
  : Record<string, never>;

/** What may be given for a parameter of some type. */
export type ParamOf<Type> = Type extends readonly (infer Item)[] ? readonly ParamOf<Item>[]
  : string extends Type ? Type | Date
  : Type;

/** The body of an operation. Its read-only fields may be there, as in a spread, but need not. */
export type BodyOf<Operation> = Operation extends { requestBody?: infer Body }
  ? NonNullable<Body> extends { content: infer Content } ? Writable<
      Content["application/json" extends keyof Content ? "application/json" : keyof Content]
    >
  : never
  : never;

/** A type whose read-only fields are optional, at every depth. */
export type Writable<Type> = Type extends readonly (infer Item)[] ? readonly Writable<Item>[]
  : Type extends object ?
      & {
        [Name in keyof Type as IsReadOnly<Type, Name> extends true ? never : Name]: Writable<
          Type[Name]
        >;
      }
      & { [Name in keyof Type as IsReadOnly<Type, Name> extends true ? Name : never]?: Type[Name] }
  : Type;

/** Whether a field is `readonly`, which only the identity of two types can tell. */
export type IsReadOnly<Type, Name extends keyof Type> =
  (<T>() => T extends Pick<Type, Name> ? 1 : 2) extends
    <T>() => T extends Readonly<Pick<Type, Name>> ? 1 : 2 ? true
    : false;
