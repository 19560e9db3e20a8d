import { useLive, useWrite } from "abeyance/react";
import { useState } from "react";
import { api, type Inspection } from "./api.ts";
import { Download } from "./download.tsx";
import { Due, Status, Unsent } from "./labels.tsx";
import { Messages, Problem } from "./messages.tsx";

interface Filters {
  search?: string;
  status?: Inspection["status"];
  ordering: string;
}

export function InspectionList({ hidden }: { hidden: boolean }) {
  const [params, setParams] = useState<Filters>({ ordering: "due" });
  const [page, setPage] = useState(1);
  // The same query serves online and offline.
  const { data, error, refresh } = useLive(
    api.watchPage("/inspections/", page, { params }),
    { keepPrevious: true },
  );

  function filter({ target }: { target: { name: string; value: string } }) {
    setParams({ ...params, [target.name]: target.value || undefined });
    setPage(1);
  }

  return (
    <section id="list" hidden={hidden}>
      <Download />
      <div className="row" role="search">
        <input
          name="search"
          type="search"
          aria-label="Search"
          placeholder="Search"
          onChange={filter}
        />
        <select name="status" aria-label="Status" onChange={filter}>
          <option value="">All</option>
          <option value="open">Open</option>
          <option value="submitted">Submitted</option>
        </select>
        <select name="ordering" aria-label="Order" onChange={filter}>
          <option value="due">By date</option>
          <option value="site">By site</option>
        </select>
      </div>
      <Problem error={error} hasData={!!data} onRetry={refresh} />
      <ul>
        {data?.map((inspection) => (
          <li key={api.rowKey(inspection)}>
            <a className="wide" href={`#${inspection.id}`}>{inspection.site}</a>
            <Unsent row={inspection} />
            <Due of={inspection} />
            <Status of={inspection} />
          </li>
        ))}
      </ul>
      <nav className="row note">
        <span id="count" className="wide">{data && `${data.total} found, page ${page}`}</span>
        <button
          type="button"
          className="quiet"
          disabled={page === 1}
          onClick={() => setPage(page - 1)}
        >
          ‹ Previous
        </button>
        <button
          type="button"
          className="quiet"
          disabled={!data?.hasMore}
          onClick={() => setPage(page + 1)}
        >
          Next ›
        </button>
      </nav>
      <AddInspection />
    </section>
  );
}

function AddInspection() {
  const [site, setSite] = useState("");
  const add = useWrite(async () => {
    // This locale writes a date as Django does.
    const due = new Date().toLocaleDateString("sv");
    // Until the server has the row, it shows only the fields that are given here.
    const { id } = await api.insertOne("/inspections/", { site, due, status: "open" }, {
      queue: true,
    });
    setSite("");
    location.hash = `${id}`;
  });

  return (
    <form
      id="add-inspection"
      onSubmit={(event) => {
        event.preventDefault();
        add.run();
      }}
    >
      <div className="row">
        <input
          aria-label="Site"
          placeholder="A site that is not on the list"
          required
          value={site}
          onChange={(event) => setSite(event.target.value)}
        />
        <button type="submit" disabled={add.pending}>Inspect</button>
      </div>
      <Messages of={add} />
    </form>
  );
}
