// What all dialogs share, and the one for asking first.

import { button, byId, element } from "./dom.js";
import { command, refusalWords, showAnswer } from "./outcomes.js";

/**
 * Open a dialog. `submit` gets its fields and returns an answer, or nothing if there is none to
 * show. A refusal keeps the dialog open, with all that was typed.
 */
export function openDialog(dialog, submit) {
  const form = dialog.querySelector("form");
  const footer = form.querySelector("footer");
  const accept = footer.querySelector("[type=submit]");
  const back = button({ onclick: () => dialog.close() }, "Close");
  const refusal = element("p", { className: "refusal", role: "alert", hidden: true });
  form.querySelector(".refusal")?.remove();
  footer.before(refusal);
  footer.replaceChildren(back, accept);
  let isBusy = false;
  form.onsubmit = async (event) => {
    event.preventDefault();
    if (isBusy) return;
    isBusy = refusal.hidden = true;
    const label = accept.textContent;
    accept.textContent = "Waiting…";
    const answer = await submit(form.elements);
    accept.textContent = label;
    isBusy = false;
    if (answer && !answer.success && refusal.isConnected && dialog.open) {
      Object.assign(refusal, { textContent: refusalWords(answer), hidden: false });
      return;
    }
    if (refusal.isConnected) dialog.close();
    if (answer) showAnswer(answer);
  };
  dialog.showModal();
  return form;
}

/** Send a command once the operator has agreed to it. */
export function confirmCommand({ title, text, verb }, name, fields) {
  byId("confirm-title").textContent = title;
  byId("confirm-text").textContent = text;
  byId("confirm").textContent = verb;
  openDialog(byId("confirm-dialog"), () => {
    command(name, fields);
  });
}
