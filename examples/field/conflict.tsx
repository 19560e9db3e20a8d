import type { QueuedWrite } from "abeyance/offline";
import { useLive, useWrite } from "abeyance/react";
import { useEffect, useRef } from "react";
import { api, offline } from "./api.ts";
import { Messages } from "./messages.tsx";

const EXPLANATIONS = {
  changed: "Someone else has changed this.",
  gone: "Someone else has deleted this.",
  refused: "The server has refused this.",
  unknown: "This may have arrived already.",
};

/** Asks about the held writes, one at a time. Escape leaves them held, for later. */
export function Conflicts() {
  const dialog = useRef<HTMLDialogElement>(null);
  const { data: writes = [] } = useLive(offline.outbox);
  const held = writes.filter(({ state }) => state === "held");
  const [first] = held;
  const open = () => dialog.current?.showModal();
  useEffect(open, [first?.id]);

  return first && (
    <>
      <button id="held" type="button" className="pill held" onClick={open}>
        {held.length} to review
      </button>
      <dialog ref={dialog}>
        <Conflict key={first.id} write={first} />
      </dialog>
    </>
  );
}

function Conflict({ write }: { write: QueuedWrite }) {
  const { reason = "refused", method, fields, conflicts = {}, error, candidates = [] } = write;
  const settle = useWrite((step: () => Promise<void>) => step());
  const refusal = { pending: false, error, fieldErrors: error?.fieldErrors ?? {} };
  const disputed = Object.keys({ ...conflicts, ...refusal.fieldErrors });
  const isEditable = (name: string) => method !== "DELETE" && typeof fields[name] === "string";

  return (
    <form
      id="conflict"
      onSubmit={(event) => {
        event.preventDefault();
        const edits = Object.fromEntries(new FormData(event.currentTarget));
        settle.run(() => write.retry(edits));
      }}
    >
      <h2>{EXPLANATIONS[reason]}</h2>
      <Subject of={write} />
      {disputed.map((name) => (
        <div key={name}>
          {conflicts[name] && (
            <>
              <span className="note">Their {name}</span>
              <blockquote>{`${conflicts[name].theirs ?? ""}`}</blockquote>
            </>
          )}
          {isEditable(name) && (
            <label>
              <span className="note">Your {name}</span>
              <textarea name={name} defaultValue={`${fields[name]}`} />
            </label>
          )}
          <Messages of={refusal} field={name} />
        </div>
      ))}
      {!disputed.length && <Messages of={refusal} />}
      <Messages of={settle} />
      {candidates.map((row) => (
        <button
          key={`${row.id}`}
          type="button"
          className="quiet"
          onClick={() => settle.run(() => write.adopt(row))}
        >
          It is “{`${row.site ?? row.text}`}”
        </button>
      ))}
      {reason !== "gone" && <button type="submit">Send mine</button>}
      <button type="button" className="quiet" onClick={() => settle.run(write.discard)}>
        Discard mine
      </button>
    </form>
  );
}

/** Names the inspection that a write is about, which may have been left hours ago. */
function Subject({ of: { url, fields } }: { of: QueuedWrite }) {
  const id = fields.inspection ?? /inspections\/([^/]+)/.exec(url)?.[1];
  const { data } = useLive(id ? api.watchOne(`/inspections/${id}/`) : null);
  return data && <strong>{data.site}</strong>;
}
