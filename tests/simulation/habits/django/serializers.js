// How rows are shown, taken in, and described to OPTIONS.
import { asSaved, storedNameOf } from "../draw.js";

const TAG_IDS = { shade: 1, sun: 2 };

export function represent(world, row) {
  const { habits, database } = world;
  const { id, table, values, versions } = row;
  const shown = { id, ...row.slug && { slug: row.slug }, ...values };
  if (habits.timesOfEdit) {
    // Microseconds tell any two saves apart.
    const { time, tick } = versions.at(-1);
    const micro = `${tick % 1000}`.padStart(3, "0");
    shown.updated_at = new Date(time).toISOString().replace("Z", `${micro}Z`);
  }
  if (table === "beds" && habits.counters) shown.job_count = jobsOf(database, id).length;
  if (table === "scans") {
    const query = habits.signedURLs ? `?signature=${world.moment().tick}` : "";
    shown.file = `https://files.garden.test/${storedNameOf(database, row, "_")}${query}`;
  }
  if (table === "jobs" && habits.relation !== "id") {
    const bed = database.find("beds", values.bed);
    shown.bed = habits.counters ? represent(world, bed) : { id: bed.id };
  }
  if (values.tags) shown.tags = values.tags.map((name) => ({ id: TAG_IDS[name] ?? 9, name }));
  return shown;
}

export function jobsOf(database, bed) {
  return database.live("jobs").filter(({ values }) => values.bed === bed);
}

/** Gives the `values` to store, or `errors`. Read-only and unknown fields are ignored. */
export function validate({ habits, database }, table, body, { row, isPartial }) {
  const values = {};
  const errors = {};
  for (const [name, key] of writableOf(habits, table)) {
    if (key in body) values[name] = body[key];
    else if (!isPartial && isRequired(name, table)) errors[key] = ["This field is required."];
  }
  if ("bed" in values && !database.live("beds").some(({ id }) => `${id}` === `${values.bed}`)) {
    errors[bedKeyOf(habits)] = ["Invalid pk - object does not exist."];
  }
  if (values.file?.includes("/")) errors.file = ["The submitted data was not a file."];
  const holder = values.uuid && database.live("jobs").find((it) => it.values.uuid === values.uuid);
  if (holder && holder !== row) errors.uuid = ["job with this uuid already exists."];
  if ("bed" in values) values.bed = +values.bed;
  return Object.keys(errors).length ? { errors } : { values: asSaved(table.fields, values) };
}

/** What `SimpleMetadata` gives for a serializer. */
export function describe(habits, table) {
  const field = (type, isWritable, required = false) => ({
    type,
    required,
    read_only: !isWritable,
  });
  const fields = { id: field("integer") };
  if (habits.timesOfEdit) fields.updated_at = field("datetime");
  if (table.name === "beds" && habits.counters) fields.job_count = field("field");
  if (table.name === "jobs" && habits.slugs) fields.slug = field("slug");
  if (table.name === "jobs" && habits.relation === "write-only") {
    fields.bed = field("nested object");
  }
  for (const [name, key] of writableOf(habits, table)) {
    const type = table.fields[name]?.type ?? (name === "file" ? "file upload" : "string");
    fields[key] = field(type, true, isRequired(name, table));
  }
  return fields;
}

export const bedKeyOf = ({ relation }) => relation === "write-only" ? "bed_id" : "bed";

const isRequired = (name, { hasFile }) => hasFile ? name === "file" : name !== "uuid";

/** Pairs of a field's name, and its key in a body. */
function writableOf(habits, table) {
  const names = Object.keys(table.fields);
  if (table.hasFile) names.push("file");
  if (table.name === "jobs" && habits.uuid) names.push("uuid");
  return names.map((name) => [name, name === "bed" ? bedKeyOf(habits) : name]);
}
