import { watchStatus } from "abeyance";
import { useLive } from "abeyance/react";
import { api, offline } from "./api.ts";
import { Conflicts } from "./conflict.tsx";

export function Header() {
  const { data: status } = useLive(watchStatus(api));
  const { data: writes = [] } = useLive(offline.outbox);
  const upload = writes.find(({ progress }) => progress)?.progress;

  return (
    <header>
      <h1>Inspections</h1>
      {upload && <progress aria-label="Upload" value={upload.loaded} max={upload.total} />}
      <Conflicts />
      {writes.length > 0 && (
        <button
          id="unsent"
          type="button"
          className="pill unsent"
          onClick={() => offline.sync()}
        >
          {writes.length} unsent
        </button>
      )}
      <span id="network" role="status" className={status?.online ? "pill" : "pill offline"}>
        {status?.online ? "Online" : "Offline"}
      </span>
      {status?.authorized && (
        <button
          type="button"
          className="quiet"
          onClick={() => api.revokeAuthorization()}
        >
          Sign out
        </button>
      )}
    </header>
  );
}
