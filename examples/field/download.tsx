import type { Progress } from "abeyance";
import { useLive, useWrite } from "abeyance/react";
import { useState } from "react";
import { offline } from "./api.ts";
import { Messages } from "./messages.tsx";

const LISTS = ["inspections", "findings"];

/** Stores both lists whole. They then answer every filter, search, page and row with no network. */
export function Download() {
  const { data: downloads = [] } = useLive(offline.downloads);
  const [progress, setProgress] = useState<Progress & { name: string }>();
  const download = useWrite(async () => {
    for (const name of LISTS) {
      setProgress({ name, loaded: 0, total: undefined });
      await offline.download(`/${name}/`, { onProgress: (it) => setProgress({ name, ...it }) });
    }
  });

  if (download.pending) {
    return (
      <label id="download" className="row note">
        Downloading {progress?.name}
        <progress className="wide" value={progress?.loaded} max={progress?.total} />
      </label>
    );
  }
  const isReady = downloads.length === LISTS.length;
  const time = new Date(Math.min(...downloads.map(({ time }) => time)));
  return (
    <div id="download" className="row note">
      <span className="wide">
        {isReady
          ? `Ready for the field, as of ${
            time.toLocaleString([], { dateStyle: "medium", timeStyle: "short" })
          }`
          : "Download your inspections before you set out."}
        <Messages of={download} />
      </span>
      <button type="button" className="pill" onClick={() => download.run()}>
        {isReady ? "Update" : "Download"}
      </button>
    </div>
  );
}
