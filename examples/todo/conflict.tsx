import type { QueuedWrite } from "abeyance/offline";
import { useWrite } from "abeyance/react";
import { useState } from "react";
import { createRoot } from "react-dom/client";
import { Messages } from "./messages.tsx";

const EXPLANATIONS = {
  changed: "Someone else has changed this job.",
  gone: "Someone else has deleted this job.",
  refused: "The server has refused this change.",
  unknown: "This job may have been added already.",
};

/** Opens a dialog about a held write, and resolves when that closes. Escape leaves the write held. */
export async function askAbout(write: QueuedWrite): Promise<void> {
  const dialog = document.body.appendChild(document.createElement("dialog"));
  const root = createRoot(dialog);
  root.render(<Conflict write={write} onSettled={() => dialog.close()} />);
  dialog.showModal();
  await new Promise((resolve) => dialog.onclose = resolve);
  root.unmount();
  dialog.remove();
}

function Conflict({ write, onSettled }: { write: QueuedWrite; onSettled(): void }) {
  const { reason = "refused", method, fields, conflicts = {}, error, candidates = [] } = write;
  const [title, setTitle] = useState(
    method === "DELETE" ? undefined : fields.title as string | undefined,
  );
  const settle = useWrite((step: () => Promise<void>) => step().then(onSettled));
  const refusal = { pending: false, error, fieldErrors: error?.fieldErrors ?? {} };
  const textOf = (value: unknown) => value === undefined ? "deleted" : `${value}`;

  return (
    <form
      id="conflict"
      onSubmit={(event) => {
        event.preventDefault();
        settle.run(() => write.retry({ ...title !== undefined && { title } }));
      }}
    >
      <h2>{EXPLANATIONS[reason]}</h2>
      {Object.entries(conflicts).map(([name, { mine, theirs }]) => (
        <dl key={name}>
          <dt>Their {name}</dt>
          <dd>{textOf(theirs)}</dd>
          <dt>Yours</dt>
          <dd>{textOf(mine)}</dd>
        </dl>
      ))}
      {title !== undefined && (
        <input
          aria-label="Title"
          value={title}
          onChange={(event) => setTitle(event.target.value)}
        />
      )}
      <Messages of={refusal} field="title" />
      <Messages of={settle.error ? settle : refusal} />
      {candidates.map((row) => (
        <button
          key={`${row.id}`}
          type="button"
          className="quiet"
          onClick={() => settle.run(() => write.adopt(row))}
        >
          It is “{`${row.title}`}”
        </button>
      ))}
      {reason !== "gone" && <button type="submit">Send mine</button>}
      <button type="button" className="quiet" onClick={() => settle.run(write.discard)}>
        Discard mine
      </button>
    </form>
  );
}
