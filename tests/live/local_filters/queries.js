// Puts queries together from parts. A part is `{ label, params }`, and an ordering has `tiesBy` too.

/** The label of a part that need not be answered. If it is, the answer has to be right. */
export const ODD = "odd";

export const part = (label, params, more) => ({ label, params, ...more });

/** Up to three filters, and perhaps an ordering and a page, after the download's own parameters. */
export function makeQuery(random, url, makers) {
  const { filter, ordering, paging, odd } = makers;
  const parts = Array.from({ length: random.pick([0, 1, 1, 1, 1, 2, 2, 3]) }, filter);
  if (random.chance(0.4)) parts.push(ordering());
  if (random.chance(0.5)) parts.push(paging());
  if (random.chance(0.2)) parts.push(odd());

  const [folder, search] = url.split("?");
  const given = Object.assign({}, ...parts.map(({ params }) => params));
  const params = new URLSearchParams(search);
  for (const [name, values] of Object.entries(given)) {
    params.delete(name);
    for (const value of [values].flat()) params.append(name, value);
  }
  // That would be the download itself, which is not paged.
  if (`${params}` === (search ?? "")) return makeQuery(random, url, makers);
  return {
    url: `${folder}?${params}`,
    labels: parts.map(({ label }) => label),
    tiesBy: parts.findLast(({ tiesBy }) => tiesBy)?.tiesBy,
  };
}
