// What the selected robot's row has no room for.

import { byId, element, fill, set } from "../dom.js";
import { distance } from "../format.js";
import { doing } from "../robot_facts.js";
import { state, view, watch } from "../store.js";

export function startRobotDetail() {
  watch(["robots", "visits", "view.robot"], () => {
    const robot = state.robots.get(view.robot);
    set(byId("robot-facts"), { hidden: !robot });
    fill(byId("robot-facts"), robot ? facts(view.robot, robot) : [], (pairs) =>
      pairs.flatMap(([name, value]) => [element("dt", {}, name), element("dd", {}, value)]),
    );
  });
}

function facts(name, robot) {
  const [words] = doing(name, robot);
  return [
    [name, words],
    ["Waiting", !words.includes(robot.waits_for) && robot.waits_for],
    ["Warnings", robot.warnings.join("; ")],
    ["Range", robot.range !== null && distance(robot.range)],
    ["Carries", robot.carried.join(", ")],
  ].filter(([, value]) => value);
}
