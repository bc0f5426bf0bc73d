// The standing problems, which are the allocator's diagnostics that are not OK.

import { byId, element, fill, icon, set } from "../dom.js";
import { naturalOrder, sentence } from "../format.js";
import { state, view, watch } from "../store.js";

export function startProblems() {
  watch(["problems", "mission.link", "view.connection"], () => {
    const problems = [...state.problems].sort(
      ([a, first], [b, second]) => naturalOrder(first.level, second.level) || naturalOrder(a, b),
    );
    const none = state.mission.link === "live" && view.connection === "open" ? "none" : "";
    set(byId("problem-count"), { textContent: String(problems.length || none) });
    fill(byId("problems"), problems, () => problems.map(row));
  });
}

function row([source, { level, text }]) {
  // The words of a robot's or a station's status do not name it.
  const words = /^(robot|station) /.test(source)
    ? [element("strong", {}, sentence(source)), `: ${text}`]
    : [text.replace(", and task_status says why", "")];
  const sign = element("span", { role: "img", ariaLabel: level }, icon(level));
  return element("li", { className: level }, sign, element("span", {}, ...words));
}
