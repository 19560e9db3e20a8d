import { useWrite } from "abeyance/react";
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

  useEffect(() => {
    const controller = new AbortController();
    api.addEventListener("authentication", () => dialog.current?.showModal(), controller);
    // The login may also come from another tab.
    api.addEventListener("authorization", () => dialog.current?.close(), controller);
    return () => controller.abort();
  }, []);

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
