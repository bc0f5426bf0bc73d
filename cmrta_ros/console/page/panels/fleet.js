// The table of robots, and the commands for one.

import { confirmCommand } from "../dialogs.js";
import { button, byId, element, set } from "../dom.js";
import { distance, number } from "../format.js";
import { reveal } from "../map/camera.js";
import { pickPoints } from "../map/picking.js";
import { command } from "../outcomes.js";
import { doing } from "../robot_facts.js";
import { setView, state, touch, view, watch } from "../store.js";
import { robotColour, robotNames } from "../theme.js";
import { drawAxis, drawTimeline, timelineWords, timeWindow } from "./timeline.js";

const LOW_BATTERY = 0.2;

const rows = new Map();
// Only the timelines that are in sight are drawn.
const inSight = new Set();
const sight = new IntersectionObserver((entries) => {
  for (const { target, isIntersecting } of entries)
    inSight[isIntersecting ? "add" : "delete"](target);
  touch("timelines");
});

export function startFleet() {
  new ResizeObserver(() => touch("timelines")).observe(byId("time-axis"));
  watch(["robots", "visits", "mission.paused", "view.robot"], drawRows);
  watch(["visits", "activity", "mission.seconds", "timelines"], drawTimelines);
  watch(["view.robot"], () => rows.get(view.robot)?.row.scrollIntoView({ block: "nearest" }));
}

function drawRows() {
  const names = robotNames();
  for (const [name, { row, timeline }] of rows) {
    if (state.robots.has(name)) continue;
    row.remove();
    rows.delete(name);
    sight.unobserve(timeline);
    inSight.delete(timeline);
  }
  const body = byId("robots");
  names.forEach((name, rank) => {
    if (!rows.has(name)) {
      rows.set(name, makeRow(name));
      body.insertBefore(rows.get(name).row, body.children[rank] ?? null);
    }
    drawRow(name, state.robots.get(name), rows.get(name));
  });
  set(byId("robot-count"), { textContent: names.length ? number(names.length) : "" });
  set(byId("no-robots"), { hidden: names.length > 0 });
}

function makeRow(name) {
  const parts = {
    swatch: element("span", { className: "swatch" }),
    doing: element("td"),
    gauge: element("span", { className: "gauge" }),
    charge: element("span"),
    load: element("td", { className: "load" }),
    timeline: element("canvas", { role: "img" }),
    hold: button({ className: "quiet", onclick: () => holdOrRelease(name) }),
  };
  const send = button({ className: "quiet", ariaLabel: `Send ${name}` }, "Send");
  send.onclick = () => sendRobot(name);
  send.dataset.command = parts.hold.dataset.command = "";
  parts.select = button({ className: "quiet", title: name }, parts.swatch, name);
  parts.select.onclick = () => selectRobot(name);
  parts.battery = element("td", {}, parts.gauge, parts.charge);
  parts.row = element(
    "tr",
    {},
    element("th", { className: "name", scope: "row" }, parts.select),
    ...[parts.doing, parts.battery, parts.load],
    element("td", { className: "timeline" }, parts.timeline),
    element("td", { className: "commands" }, parts.hold, send),
  );
  sight.observe(parts.timeline);
  return parts;
}

function drawRow(name, robot, parts) {
  const isSelected = view.robot === name;
  set(parts.row, { className: isSelected ? "selected" : "" });
  set(parts.select, { ariaPressed: String(isSelected) });
  parts.swatch.style.setProperty("--colour", robotColour(name));
  const [words, tone] = doing(name, robot);
  const title = [words, robot.waits_for, ...robot.warnings].filter(Boolean).join("\n");
  set(parts.doing, { textContent: words, title, className: `doing ${tone}` });

  const percent = robot.battery === null ? "" : `${Math.round(100 * robot.battery)}%`;
  const range = robot.range === null ? "" : distance(robot.range);
  const isLow = robot.battery !== null && robot.battery < LOW_BATTERY;
  set(parts.battery, { className: isLow ? "battery error" : "battery" });
  set(parts.battery, { title: range && `${range} to drive` });
  set(parts.charge, { textContent: percent || range || "–" });
  set(parts.gauge, { hidden: !percent });
  parts.gauge.style.setProperty("--level", percent);

  const most = robot.capacity === null ? "" : ` / ${number(robot.load + robot.capacity)}`;
  const load = robot.load || robot.capacity ? number(robot.load) + most : "–";
  set(parts.load, { textContent: load, title: robot.carried.join(", ") });
  const verb = robot.held || robot.presence === "lost" ? "Release" : "Hold";
  set(parts.hold, { textContent: verb, ariaLabel: `${verb} ${name}` });
}

function drawTimelines() {
  const span = timeWindow(byId("time-axis").clientWidth);
  drawAxis(byId("time-axis"), span);
  for (const [name, { timeline }] of rows) {
    if (!inSight.has(timeline)) continue;
    drawTimeline(timeline, name, span);
    const words = timelineWords(name);
    set(timeline, { ariaLabel: words, title: words });
  }
}

function selectRobot(name) {
  const { pose } = state.robots.get(name);
  setView({ robot: view.robot === name ? null : name });
  if (view.robot && pose) reveal(pose);
}

function holdOrRelease(name) {
  const { held, presence } = state.robots.get(name);
  if (held || presence !== "lost") {
    command(held ? "release_robot" : "hold_robot", { robot: name });
    return;
  }
  const question = {
    title: `Has ${name} been taken off the floor?`,
    text: "This frees its slot and its floor. Other robots will then drive through where it stood.",
    verb: "It is gone",
  };
  confirmCommand(question, "release_robot", { robot: name });
}

async function sendRobot(robot) {
  const [goal] = (await pickPoints([`Pick where ${robot} is to go`])) ?? [];
  if (!goal) return;
  const { x, y, place } = goal;
  command("send_robot", place ? { robot, place } : { robot, pose: { position: { x, y } } });
}
