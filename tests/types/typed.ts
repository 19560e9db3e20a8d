// Never run: it passes if it compiles, and each expected error is one.
import { type DjangoDataSource, type DjangoReader, typed } from "@abeyance/abeyance";
import { inspect, showInspector } from "@abeyance/abeyance/inspect";
import { keepOffline } from "@abeyance/abeyance/offline";

interface Json<Body> {
  content: { "application/json": Body };
}

interface Operation<Body, Reply> {
  parameters: { query?: never };
  requestBody: Json<Body>;
  responses: { 200: Json<Reply> };
}

type ById<Body, Reply> = Operation<Body, Reply> & { parameters: { path: { id: number } } };

/** A field with a default is required in every body, as openapi-typescript writes it. */
interface Rack {
  readonly id: number;
  name: string;
  height: number;
  beside?: number;
}

/** A folder that also takes writes in bulk, and a singleton. */
interface Paths {
  "/racks/": {
    get: Operation<never, { results: Rack[] }>;
    post: Operation<Rack, Rack>;
    put: Operation<Rack[], Rack[]>;
    patch: Operation<Rack[], Rack[]>;
  };
  "/racks/{id}/": {
    get: ById<never, Rack>;
    delete: ById<never, null>;
    put: ById<Rack, Rack>;
    patch: ById<Rack, Rack>;
  };
  "/me/": {
    get: Operation<never, { name: string }>;
    patch: Operation<{ name: string }, { name: string }>;
  };
}

export async function writes(source: DjangoDataSource): Promise<void> {
  const api = typed<Paths>(source);
  await api.patchOne("/racks/", { id: 1, name: "A" }) satisfies Rack;
  await api.updateOne("/racks/", { id: 1, name: "A", height: 42 }) satisfies Rack;
  await api.patchMultiple("/racks/", [{ id: 1, height: 1 }]) satisfies Rack[];
  await api.patch("/racks/", [{ id: 1, name: "A" }]) satisfies Rack[];
  (await api.patchOne("/me/", {})).name satisfies string;
  // @ts-expect-error: one object goes to its own URL, and never to the bulk operation.
  await api.patchOne("/racks/", [{ name: "A" }]);
  // @ts-expect-error: an update still needs every field.
  await api.updateOne("/racks/", { id: 1, name: "A" });
}

export async function reads(reader: DjangoReader): Promise<void> {
  const api = typed<Paths>(reader);
  (await api.fetchList("/racks/"))[0] satisfies Rack | undefined;
  // @ts-expect-error: a reader has no writes.
  api.patchOne;
}

export async function queued(source: DjangoDataSource): Promise<void> {
  const api = typed<Paths>(source);
  const offline = await keepOffline(api, { user: () => 7, version: 2 });
  showInspector(api, { offline });
  inspect(api, (record) => record.type === "request" && record.status.toFixed());

  // A temporary id has the type of a real one, so that it fits wherever that does.
  const rack = await api.insertOne("/racks/", { name: "A", height: 1 }, { queue: true });
  await api.insertOne("/racks/", { name: "B", height: 1, beside: rack.id }, { queue: true });
  await api.patchOne("/racks/", { id: rack.id, height: 2 }, { queue: true });
  await api.fetchOne(`/racks/${rack.id}/`) satisfies Rack;
  await api.deleteOne("/racks/", rack, { queue: true });
  await offline.saved(rack) satisfies Rack;
  offline.addEventListener("conflict", (event) => {
    event.write.conflicts?.name?.theirs;
    event.postponeDefault(event.write.retry({ name: "C" }));
  });
  // @ts-expect-error: the event has the write, and no row.
  offline.addEventListener("conflict", (event) => event.row);
}
