// What came of each command. A refusal stays until it is dismissed, or a later outcome comes.

import { post } from "./api.js";
import { button, byId, element, icon } from "./dom.js";
import { sentence, shortened } from "./format.js";

const SHOWN_MS = 6000;
const SLOW_MS = 1000;
// A refusal may name thousands of ids.
const MAX_CHARACTERS = 600;
const MAX_SHOWN = 3;
const ICONS = { good: "check", warning: "warning", error: "error" };

export function announce(text, tone) {
  const list = byId("outcomes");
  const close = button({ className: "quiet", ariaLabel: "Dismiss" }, icon("close"));
  const words = element("span", {}, shortened(text, MAX_CHARACTERS));
  const outcome = element("div", { className: `outcome ${tone}` }, icon(ICONS[tone]), words, close);
  close.onclick = () => outcome.remove();
  for (const old of list.querySelectorAll(".old")) old.remove();
  list.append(outcome);
  while (list.children.length > MAX_SHOWN) list.firstChild.remove();
  setTimeout(tone === "good" ? close.onclick : () => outcome.classList.add("old"), SHOWN_MS);
  return outcome;
}

/** Show an answer, in the words of `success` if those are given and it is one. */
export function showAnswer(answer, success) {
  if (!answer.success) announce(refusalWords(answer), "error");
  else if (answer.warnings?.length) {
    announce([sentence(answer.message), ...answer.warnings].join("; "), "warning");
  } else announce(success ?? sentence(answer.message), "good");
}

/** Send a command, and show its outcome. */
export async function command(name, fields, success) {
  let notice;
  const timer = setTimeout(() => {
    notice = announce("Waiting for the allocator's answer…", "warning");
  }, SLOW_MS);
  const answer = await post(name, fields);
  clearTimeout(timer);
  notice?.remove();
  showAnswer(answer, success);
  return answer;
}

export function refusalWords(answer) {
  return answer.uncertain ? sentence(answer.message) : `Refused: ${answer.message}`;
}
