// Whether the page is live, the shift's figures, pausing, and the report.

import { askForToken, isAllocatorThere } from "../access.js";
import { getFile } from "../api.js";
import { openDialog } from "../dialogs.js";
import { byId, element, fill, icon, set } from "../dom.js";
import { distance, duration, number } from "../format.js";
import { command } from "../outcomes.js";
import { derived, state, view, watch } from "../store.js";

const openCount = derived("tasks", (tasks) => [...tasks.values()].filter((t) => t.open).length);

export function startHeader() {
  watch(["mission", "view.connection", "view.closeReason", "view.mayCommand"], drawCondition);
  watch(["mission", "tasks"], drawFigures);
  byId("unlock").onclick = askForToken;
  byId("pause").onclick = () => command(state.mission.paused ? "resume" : "pause");
  byId("report").onclick = () => openDialog(byId("report-dialog"), downloadReport);
}

/** Return the chip's word, its tone and icon, and the banner's words. */
function condition() {
  const { link, silence, paused, namespace } = state.mission;
  const old = "What you see is old.";
  if (view.connection === "connecting") return ["Connecting", "warning", "warning", ""];
  if (view.connection === "refused") {
    return ["Locked", "error", "lock", `The console has a new token: enter it to go on. ${old}`];
  }
  if (view.connection === "lost") {
    const words = `No connection to the console${view.closeReason && `: ${view.closeReason}`}.`;
    return ["Disconnected", "error", "error", `${words} Trying again. ${old}`];
  }
  if (link === "gone") {
    const words = `The allocator is gone: nothing has come for ${duration(silence)}.`;
    return ["Allocator gone", "error", "error", `${words} ${old}`];
  }
  if (link === "stale") {
    const words = `The allocator has been silent for ${duration(silence)}.`;
    return ["Data is old", "warning", "warning", `${words} ${old}`];
  }
  if (link !== "live") {
    const words = `No allocator has been heard in the namespace ${namespace ?? "/"}.`;
    return ["No allocator", "warning", "warning", `${words} Start one, or check ROS_DOMAIN_ID.`];
  }
  return paused ? ["Paused", "warning", "pause", ""] : ["Live", "good", "check", ""];
}

function drawCondition() {
  const [word, tone, sign, banner] = condition();
  set(byId("link"), { className: `chip ${tone}` });
  fill(byId("link"), word, () => [icon(sign), word]);
  set(byId("banner"), { textContent: banner, className: tone, hidden: !banner });
  set(document, { title: word === "Live" ? "Fleet console" : `${word} · Fleet console` });
  const { paused } = state.mission;
  fill(byId("pause"), !paused, () => [
    icon(paused ? "play" : "pause"),
    paused ? "Resume" : "Pause",
  ]);
  byId("pause").classList.toggle("primary", Boolean(paused));
  const lock = view.connection === "refused" ? "Enter the token" : "View only";
  fill(byId("unlock"), lock, () => [icon("lock"), lock]);
  set(byId("unlock"), { hidden: view.mayCommand !== false });
  document.body.classList.toggle("outdated", Boolean(banner));
  document.body.classList.toggle("unusable", view.mayCommand === false || !isAllocatorThere());
}

function drawFigures() {
  const { mission } = state;
  const shown = (value, words = number) => (value === undefined ? "–" : words(value));
  const figures = [
    ["Open", shown(mission.done === undefined ? undefined : openCount())],
    ["Done", shown(mission.done)],
    ["Done late", shown(mission.late), mission.late && "warning"],
    ["Overdue", shown(mission.overdue), mission.overdue && "error"],
    ["Failed", shown(mission.failed), mission.failed && "error"],
    ["Cancelled", shown(mission.cancelled)],
    ["Mean time to done", shown(mission.done ? mission.mean_wait : undefined, duration)],
    ["Driven", shown(mission.distance, distance)],
    ["Shift", shown(mission.seconds, (s) => duration(s < 120 ? s : 60 * Math.floor(s / 60)))],
  ];
  fill(byId("figures"), figures, () =>
    figures.map(([name, value, tone]) =>
      element("div", { className: tone || "" }, element("dt", {}, name), element("dd", {}, value)),
    ),
  );
}

async function downloadReport({ format }) {
  const answer = await getFile(`report.${format.value}`);
  if (!answer.success) return answer;
  const download = `shift-report.${format.value}`;
  const href = URL.createObjectURL(answer.value);
  element("a", { href, download }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60000);
  return { success: true, message: `the report is in ${download}` };
}
