/** For a constructed style sheet, which a content security policy allows where it forbids `<style>`. */
export const STYLES = `
:host {
  all: initial;
  position: fixed;
  inset: auto 12px 12px auto;
  z-index: 2147483647;
  display: flex;
  flex-direction: column-reverse;
  gap: 8px;
  align-items: end;
  color-scheme: light dark;
  color: var(--ink);
  font: 13px/1.4 system-ui, sans-serif;
  --paper: #fff; --ink: #1c2430; --faint: #5b6675; --line: #d5dae1; --shade: #f1f3f6;
  --good: #17703f; --warn: #8a5a00; --bad: #b3261e; --busy: #1f5fbf;
}
@media (prefers-color-scheme: dark) {
  :host {
    --paper: #1b2029; --ink: #e6eaf0; --faint: #a3adbb; --line: #3a4351; --shade: #262d38;
    --good: #6fd39a; --warn: #efc066; --bad: #f59a93; --busy: #8ab8ff;
  }
}
* { box-sizing: border-box; }
[hidden] { display: none; }
:focus-visible { outline: 2px solid var(--busy); outline-offset: -2px; }
button, input {
  padding: 4px 10px;
  border: 1px solid var(--line);
  border-radius: 6px;
  background: var(--paper);
  color: inherit;
  font: inherit;
}
button { cursor: pointer; }
button[aria-pressed="true"] { background: var(--ink); color: var(--paper); }
section:not([hidden]) {
  display: flex;
  flex-direction: column;
  width: min(640px, 100vw - 24px);
  height: min(360px, 100vh - 72px);
  overflow: hidden;
  border: 1px solid var(--line);
  border-radius: 10px;
  background: var(--paper);
  box-shadow: 0 6px 24px #0004;
}
header, p { display: flex; flex-wrap: wrap; gap: 6px; margin: 0; padding: 8px; }
header { border-bottom: 1px solid var(--line); }
input { flex: 1; min-width: 8em; }
ul { flex: 1; margin: 0; padding: 0; overflow: auto; list-style: none; }
li { border-bottom: 1px solid var(--shade); }
summary, .record { display: flex; gap: 10px; align-items: baseline; padding: 5px 10px; }
summary { cursor: pointer; }
summary::before { content: "▸"; color: var(--faint); }
[open] > summary::before { content: "▾"; }
span, pre { font: 12px/1.5 ui-monospace, monospace; }
span { flex: 1; overflow-wrap: anywhere; }
small, footer { color: var(--faint); font-size: 12px; }
summary small { max-width: 45%; text-align: end; }
.record small { white-space: nowrap; }
footer { padding: 4px 10px; border-top: 1px solid var(--line); }
b { flex: none; width: 4.2em; color: var(--warn); }
.fresh { color: var(--good); }
.failed, .held { color: var(--bad); }
.loading, .sending { color: var(--busy); }
pre { max-height: 180px; margin: 0 8px 8px; padding: 8px; overflow: auto; background: var(--shade); }
`;
