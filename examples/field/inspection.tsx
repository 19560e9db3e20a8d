import { useLive, useWrite } from "abeyance/react";
import { useState } from "react";
import { api, type Inspection, queuedWith } from "./api.ts";
import { Findings } from "./findings.tsx";
import { Due, Status, Unsent } from "./labels.tsx";
import { Messages, Problem } from "./messages.tsx";

export function InspectionPage({ id }: { id: string }) {
  const { data: inspection, error, refresh } = useLive(api.watchOne(`/inspections/${id}/`));
  return (
    <section id="inspection">
      <a className="row note" href="#">‹ All inspections</a>
      <Problem error={error} hasData={!!inspection} onRetry={refresh} />
      {inspection && (
        <fieldset disabled={inspection.status === "submitted"}>
          <div id="title" className="row">
            <h2 className="wide">{inspection.site}</h2>
            <Unsent row={inspection} />
            <Due of={inspection} />
            <Status of={inspection} />
          </div>
          <div className="record">
            <Notes inspection={inspection} />
            <Photo inspection={inspection} />
          </div>
          <Findings inspection={inspection} />
          <Submit inspection={inspection} />
        </fieldset>
      )}
    </section>
  );
}

function Notes({ inspection }: { inspection: Inspection }) {
  const { id, notes = "" } = inspection;
  const [draft, setDraft] = useState<{ text: string; base: string }>();
  const save = useWrite(async () => {
    if (!draft) return;
    await api.patchOne("/inspections/", { id, notes: draft.text }, queuedWith(inspection));
    setDraft((newest) => newest === draft ? undefined : newest);
  });
  const isOvertaken = draft && notes !== draft.base && notes !== draft.text;

  return (
    <div>
      <textarea
        aria-label="Notes"
        placeholder="Notes"
        value={draft?.text ?? notes}
        onChange={(event) => setDraft({ text: event.target.value, base: draft?.base ?? notes })}
        onBlur={() => save.run()}
      />
      {isOvertaken && <span className="error">Someone else has just written: {notes}</span>}
      <Messages of={save} />
    </div>
  );
}

function Photo({ inspection }: { inspection: Inspection }) {
  const save = useWrite(async (file: File | undefined) => {
    if (!file) return;
    const form = new FormData();
    form.set("id", `${inspection.id}`);
    form.set("photo", file);
    await api.patchOne("/inspections/", form, queuedWith(inspection));
  });

  return (
    <div>
      <label className="photo note">
        {inspection.photo ? <img src={inspection.photo} alt="Photo of the site" /> : "Add a photo"}
        <input
          type="file"
          accept="image/*"
          onChange={(event) => save.run(event.target.files?.[0])}
        />
      </label>
      <Messages of={save} />
    </div>
  );
}

function Submit({ inspection }: { inspection: Inspection }) {
  const submit = useWrite(() =>
    api.post(`/inspections/${inspection.id}/submit/`, undefined, {
      ...queuedWith(inspection),
      preview: { status: "submitted" },
    })
  );

  return (
    <>
      <button id="submit" type="button" disabled={submit.pending} onClick={() => submit.run()}>
        Submit inspection
      </button>
      <Messages of={submit} />
    </>
  );
}
