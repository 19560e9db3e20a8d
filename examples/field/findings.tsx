import { useLive, useWrite } from "abeyance/react";
import { api, type Finding, type Inspection, queuedWith } from "./api.ts";
import { Unsent } from "./labels.tsx";
import { Messages, Problem } from "./messages.tsx";

export function Findings({ inspection }: { inspection: Inspection }) {
  const { data: findings, error, refresh } = useLive(
    api.watchList("/findings/", { params: { inspection: inspection.id }, minimum: "100%" }),
  );
  const add = useWrite(async (form: HTMLFormElement) => {
    const fields = Object.fromEntries(new FormData(form)) as Pick<Finding, "text" | "severity">;
    await api.insertOne(
      "/findings/",
      { ...fields, inspection: inspection.id },
      queuedWith(inspection),
    );
    form.reset();
  });
  const remove = useWrite((finding: Finding) =>
    api.deleteOne("/findings/", finding, queuedWith(inspection))
  );

  return (
    <div id="findings">
      <h3>Findings</h3>
      <Problem error={error} hasData={!!findings} onRetry={refresh} />
      <ul>
        {findings?.map((finding) => (
          <li key={api.rowKey(finding)}>
            <span className="wide">{finding.text}</span>
            <Unsent row={finding} />
            <span className={`pill ${finding.severity}`}>{finding.severity}</span>
            <button
              type="button"
              className="quiet"
              aria-label="Delete"
              onClick={() => remove.run(finding)}
            >
              ×
            </button>
          </li>
        ))}
      </ul>
      <form
        className="row"
        onSubmit={(event) => {
          event.preventDefault();
          add.run(event.currentTarget);
        }}
      >
        <input name="text" aria-label="Finding" placeholder="What did you find?" required />
        <select name="severity" aria-label="Severity">
          <option value="minor">Minor</option>
          <option value="major">Major</option>
        </select>
        <button type="submit" disabled={add.pending}>Add</button>
      </form>
      <Messages of={add.error ? add : remove} />
    </div>
  );
}
