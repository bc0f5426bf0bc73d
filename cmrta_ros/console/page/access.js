// Whether this page may command now, and asking for the token.

import { checkAccess } from "./api.js";
import { openDialog } from "./dialogs.js";
import { byId } from "./dom.js";
import { announce } from "./outcomes.js";
import { state, view } from "./store.js";

const ANSWERS = {
  granted: { success: true, message: "commands are unlocked" },
  denied: { message: "that is not the token" },
  unanswered: { message: "the console has not answered: try again", uncertain: true },
};

export function askForToken() {
  const submit = async ({ token }) => ANSWERS[await checkAccess([token.value.trim()])];
  openDialog(byId("token-dialog"), submit).reset();
}

export const isAllocatorThere = () =>
  view.connection === "open" && ["live", "stale"].includes(state.mission.link);

/** Return whether commands can be sent. If they cannot, say why, or ask for the token. */
export function requireAccess() {
  if (view.mayCommand === false) askForToken();
  else if (!isAllocatorThere()) announce("No command can be sent: see the banner above", "error");
  return view.mayCommand !== false && isAllocatorThere();
}

/** Stop a click on any control with `data-command` before its handler, if it could not work. */
export function guardCommands() {
  const guard = (event) => {
    if (event.target.closest("button[data-command]") && !requireAccess()) {
      event.preventDefault();
      event.stopPropagation();
    }
  };
  document.addEventListener("click", guard, { capture: true });
}
