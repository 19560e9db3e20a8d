import { watchStatus } from "abeyance";
import { useLive, useWrite } from "abeyance/react";
import { useEffect, useRef } from "react";
import { api } from "./api.ts";
import { Messages } from "./messages.tsx";

/** Opens when a request needs a login. The request waits, and fails if the dialog is dismissed. */
export function Login() {
  const dialog = useRef<HTMLDialogElement>(null);
  const login = useWrite(async (form: HTMLFormElement) => {
    await api.authenticate("/auth/token/", new FormData(form));
    form.reset();
  });

  const { data: needsLogin } = useLive(watchStatus(api), { select: (it) => it.needsLogin });
  useEffect(() => needsLogin ? dialog.current?.showModal() : dialog.current?.close(), [needsLogin]);

  return (
    <dialog ref={dialog} onCancel={() => api.cancelAuthentication()}>
      <form
        id="login"
        onSubmit={(event) => {
          event.preventDefault();
          login.run(event.currentTarget);
        }}
      >
        <h2>Sign in</h2>
        <label>
          Username <input name="username" autoComplete="username" />
          <Messages of={login} field="username" />
        </label>
        <label>
          Password <input name="password" type="password" autoComplete="current-password" />
          <Messages of={login} field="password" />
        </label>
        <Messages of={login} />
        <button type="submit" disabled={login.pending}>Sign in</button>
      </form>
    </dialog>
  );
}
