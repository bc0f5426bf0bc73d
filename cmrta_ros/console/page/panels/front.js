// The front: pointing at a plan previews it, and choosing it has the fleet follow it.

import { requireAccess } from "../access.js";
import { getJson } from "../api.js";
import { button, byId, set } from "../dom.js";
import { countOf, distance, duration } from "../format.js";
import { announce, command } from "../outcomes.js";
import { setView, state, touch, view, watch } from "../store.js";
import { drawChart } from "./front_chart.js";

const REACH_PIXELS = 24;
const STEPS = { ArrowLeft: -1, ArrowUp: -1, ArrowRight: 1, ArrowDown: 1 };

// The front as it is drawn. A choice names its number, so no other plan can be chosen unseen.
let front = { members: [] };
let pixels = [];
let pointed = null;
let previewed = null;
let isHovered = false;
let isTouched = false;
let isFetching = false;
let isSliding = false;

export function startFront() {
  new ResizeObserver(() => touch("chart")).observe(byId("chart"));
  watch(["mission.front", "chart"], drawFront);
  watch(["mission.front", "mission.seconds"], drawAge);
  watch(["mission.front", "mission.waiting_for"], drawAbsence);
  watch(["mission.balance"], drawBalance);
  byId("replan").onclick = () => command("replan");
  byId("follow").onclick = () => choose(pointed);
  listenToPointer();
  listenToSlider();
}

function listenToSlider() {
  const slider = byId("balance");
  const stopSliding = () => {
    isSliding = false;
    drawBalance();
  };
  slider.onpointerdown = () => {
    const before = slider.value;
    // A drag that ends where it began fires no `change`.
    slider.onpointerup = () => slider.value === before && stopSliding();
  };
  slider.onblur = stopSliding;
  slider.oninput = () => {
    isSliding = true;
    byId("balance-value").value = slider.valueAsNumber.toFixed(2);
  };
  slider.onchange = async () => {
    const balance = slider.valueAsNumber;
    const isSet = requireAccess() && (await command("set_balance", { balance })).success;
    isSliding = false;
    if (!isSet) drawBalance();
  };
}

/** Plans may lie closer than a finger is wide, so the pointer means the nearest one. */
function listenToPointer() {
  const list = byId("members");
  const nearest = ({ clientX, clientY }) => {
    const { left, top } = list.getBoundingClientRect();
    const gaps = pixels.map(([x, y]) => Math.hypot(left + x - clientX, top + y - clientY));
    return Math.min(...gaps) < REACH_PIXELS ? gaps.indexOf(Math.min(...gaps)) : null;
  };
  document.addEventListener("pointerdown", ({ target, pointerType }) => {
    if (list.contains(target)) isTouched = pointerType !== "mouse";
    else if (!target.closest("#follow, #map")) point(null);
  });
  list.onpointermove = list.onpointerleave = (event) => {
    const index = event.type === "pointerleave" ? null : nearest(event);
    if (event.pointerType !== "mouse") return;
    isHovered = index !== null;
    if (index !== pointed) point(index);
  };
  list.onclick = (event) => {
    const index = event.detail ? nearest(event) : [...list.children].indexOf(event.target);
    // A finger cannot hover, so its tap previews, and the button above chooses.
    const isUnseen = !event.detail && index !== pointed;
    if (isTouched || isUnseen || index === null) point(index);
    else choose(index);
  };
}

function drawBalance() {
  const { balance } = state.mission;
  if (isSliding) return;
  set(byId("balance"), { value: String(balance ?? 0.5) });
  set(byId("balance-value"), { value: balance?.toFixed(2) ?? "" });
}

/** The costs are those of when the plans were made, and do not count down. */
function drawAge() {
  const { members, made } = front;
  const age = members.length
    ? `${members.length}, made ${duration(state.mission.time - made)} ago`
    : "";
  set(byId("plan-count"), { textContent: age });
}

function drawAbsence() {
  const { front: latest, waiting_for: causes = [] } = state.mission;
  const none = latest ? "There is nothing to plan." : "There is no plan yet.";
  const waiting = causes.length ? ` Waiting: ${causes.join(", ")}.` : "";
  set(byId("no-front"), { hidden: front.members.length > 0, textContent: none + waiting });
}

function drawFront() {
  const before = front;
  front = state.mission.front ?? { members: [] };
  if (!front.members.some((plan) => plan.robots)) front = { members: [] };
  const { members, selected } = front;
  const list = byId("members");
  while (list.children.length > members.length) list.lastChild.remove();
  while (list.children.length < members.length) list.append(makeMember(list.children.length));
  pixels = drawChart(byId("chart-axes"), members, selected);
  pixels.forEach(([x, y], index) => {
    const member = list.children[index];
    Object.assign(member.style, { left: `${x}px`, top: `${y}px` });
    set(member, { ariaLabel: words(index).join(". "), ariaCurrent: String(index === selected) });
    set(member, { tabIndex: index === selected ? 0 : -1 });
  });
  // The same index is another plan now. Only a mouse still points at what it would choose.
  if (front.plan !== before.plan && pointed !== null && !isHovered) {
    if (pointed !== before.selected) announce("The plans have changed: pick one again", "warning");
    pointed = null;
  }
  point(pointed !== null && pointed < members.length ? pointed : null);
}

function makeMember(index) {
  const member = button({});
  member.onfocus = () => point(index);
  member.onblur = () => isTouched || point(null);
  member.onkeydown = (event) => {
    isTouched = isHovered = false;
    if (!STEPS[event.key]) return;
    event.preventDefault();
    byId("members").children[index + STEPS[event.key]]?.focus();
  };
  return member;
}

function point(index) {
  pointed = index;
  const isOther = index !== null && index !== front.selected;
  for (const [at, member] of [...byId("members").children].entries()) {
    member.classList.toggle("previewed", isOther && at === index);
  }
  const lines = front.members.length ? words(index ?? front.selected) : [];
  if (index === null && front.members.length > 1) {
    lines[1] = "Point at a plan to preview it, pick it to switch";
  }
  set(byId("comparison"), { textContent: lines.join("\n") });
  set(byId("follow"), { hidden: !(isOther && isTouched) });
  set(byId("replan"), { hidden: isOther && isTouched });
  const wanted = isOther ? `${front.plan}/${index}` : null;
  if (wanted !== previewed) {
    previewed = wanted;
    if (view.preview) setView({ preview: null });
    setView({ previewFailure: "" });
    fetchPreview();
  }
}

/** One request at a time, so that sweeping over the chart queues none. */
async function fetchPreview() {
  if (isFetching || !previewed) return;
  const asked = previewed;
  isFetching = true;
  const answer = await getJson(`preview/${asked}`);
  isFetching = false;
  if (asked !== previewed) fetchPreview();
  else if (answer.success) setView({ preview: new Map(Object.entries(answer.value)) });
  else setView({ previewFailure: `No preview: ${answer.message}` });
}

function choose(index) {
  if (index === front.selected || !requireAccess()) return;
  const success = `The fleet follows the plan that you chose: ${words(index)[0].toLowerCase()}`;
  command("select_plan", { plan: front.plan, index }, success);
  point(null);
}

/** Return two lines on a plan: its costs, against the followed one's if it is another. */
function words(index) {
  const [plan, followed] = [front.members[index], front.members[front.selected]];
  const fleet = `${countOf(plan.robots, "robot")}, ${distance(plan.distance)}`;
  if (plan === followed) {
    return [
      `Followed: ${duration(plan.longest)} to finish, ${duration(plan.total)} of work`,
      fleet,
    ];
  }
  const finish = change(plan.longest, followed.longest, "sooner", "later");
  const work = change(plan.total, followed.total, "less", "more");
  return [`Finishes ${finish}, with ${work} work`, `${duration(plan.longest)} to finish, ${fleet}`];
}

function change(value, present, less, more) {
  const seconds = Math.abs(value - present);
  const amount = seconds < 10 ? `${seconds.toFixed(1)} s` : duration(seconds);
  return `${amount} ${value < present ? less : more}`;
}
