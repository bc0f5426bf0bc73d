// The list of tasks. Only the rows that are in sight exist, so it may be of any length.

import { confirmCommand } from "../dialogs.js";
import { byId, element, set, surface } from "../dom.js";
import { countOf, naturalOrder, number } from "../format.js";
import { reveal } from "../map/camera.js";
import { drawTask } from "../map/symbols.js";
import { command } from "../outcomes.js";
import { setView, state, touch, view, watch } from "../store.js";
import { expectedEnd, needsAttention, stateWords, timing } from "../task_facts.js";
import { robotColour, theme } from "../theme.js";

const ROW_PIXELS = 42;
const SYMBOL_PIXELS = 20;
const RANKS = { active: 1, assigned: 2, pending: 3 };
const FILTERS = {
  all: () => true,
  open: (task) => task.open,
  attention: needsAttention,
  closed: (task) => !task.open,
};

let listed = [];
let openCount = 0;

export function startTaskList() {
  const list = byId("task-list");
  byId("search").oninput = byId("filter").onchange = () => {
    list.scrollTop = 0;
    touch("filter");
  };
  list.onscroll = () => touch("rows");
  list.onkeydown = moveSelection;
  new ResizeObserver(list.onscroll).observe(list);
  watch(["tasks", "visits", "filter"], sortTasks);
  watch(["view.task"], scrollToSelection);
  watch(["tasks", "visits", "filter", "rows", "view.task", "mission.seconds"], drawRows);
  // The list has only the latest closed tasks, and the service retries all.
  watch(["mission.failed"], () => set(byId("retry-all"), { hidden: !state.mission.failed }));
  byId("retry-all").onclick = () => command("retry_tasks", { all: true });
  byId("cancel-all").onclick = () => {
    const question = {
      title: "Cancel every open task?",
      text: `That is ${countOf(openCount, "task")} now. Loads on board are first taken back.`,
      verb: "Cancel all tasks",
    };
    confirmCommand(question, "cancel_tasks", { all: true });
  };
}

/** What needs attention comes first, then what is done soonest, and then what closed last. */
function sortTasks() {
  const words = byId("search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const isShown = FILTERS[byId("filter").value];
  const entries = [];
  openCount = 0;
  for (const [id, task] of state.tasks) {
    openCount += task.open;
    const text = words.length ? `${id} ${about(task)} ${task.overdue ? "overdue" : ""}` : "";
    if (!isShown(task) || !words.every((word) => text.toLowerCase().includes(word))) continue;
    const rank = needsAttention(task) ? 0 : (RANKS[task.state] ?? 4);
    const time = task.open ? (expectedEnd(id, task)?.departure ?? 1e12) : -(task.changed ?? 0);
    entries.push({ id, rank, time });
  }
  entries.sort((a, b) => a.rank - b.rank || a.time - b.time || naturalOrder(a.id, b.id));
  listed = entries.map(({ id }) => id);

  const all = state.tasks.size;
  const count = listed.length === all ? number(all) : `${number(listed.length)} of ${number(all)}`;
  set(byId("task-count"), { textContent: all ? count : "" });
  const none = all ? "No task matches." : "No tasks yet. Add one on the map, or load a file.";
  set(byId("no-tasks"), { hidden: listed.length > 0, textContent: none });
  set(byId("task-list"), { hidden: !listed.length });
  set(byId("cancel-all"), { disabled: !openCount });
  byId("task-rows").style.height = `${listed.length * ROW_PIXELS}px`;
}

function about(task) {
  return [stateWords(task), task.reason, task.result !== task.reason && task.result]
    .filter(Boolean)
    .join(" · ");
}

function drawRows() {
  const [list, rows] = [byId("task-list"), byId("task-rows")];
  const first = Math.max(0, Math.floor(list.scrollTop / ROW_PIXELS) - 2);
  const ids = listed.slice(first, first + Math.ceil(list.clientHeight / ROW_PIXELS) + 5);
  while (rows.children.length > ids.length) rows.lastChild.remove();
  while (rows.children.length < ids.length) rows.append(makeRow());
  for (const [offset, id] of ids.entries()) drawRow(rows.children[offset], id, first + offset);
  const isInSight = ids.includes(view.task);
  list.setAttribute("aria-activedescendant", isInSight ? `row-${listed.indexOf(view.task)}` : "");
}

function makeRow() {
  const symbol = element("canvas");
  symbol.style.width = symbol.style.height = `${SYMBOL_PIXELS}px`;
  const texts = ["id", "when", "about"].map((className) => element("span", { className }));
  const row = element("div", { className: "task", role: "option" }, symbol, ...texts);
  row.style.height = `${ROW_PIXELS}px`;
  // The row may show another task by the time that the button is let go.
  let pressed;
  row.onpointerdown = () => {
    pressed = texts[0].textContent;
  };
  row.onclick = () => select(pressed ?? texts[0].textContent);
  return row;
}

function drawRow(row, id, index) {
  const task = state.tasks.get(id);
  const [symbol, name, when, facts] = row.children;
  const [words, tone] = timing(id, task);
  row.style.top = `${index * ROW_PIXELS}px`;
  set(row, { id: `row-${index}`, ariaSelected: String(id === view.task) });
  set(row, { ariaPosInSet: String(index + 1), ariaSetSize: String(listed.length) });
  set(name, { textContent: id });
  set(when, { textContent: words, className: `when ${tone}` });
  set(facts, { textContent: about(task) });
  const colour = robotColour(task.robot);
  const look = [task.state, task.overdue, colour, theme.panel].join();
  if (symbol.dataset.look === look) return;
  symbol.dataset.look = look;
  const middle = SYMBOL_PIXELS / 2;
  drawTask(surface(symbol, SYMBOL_PIXELS, SYMBOL_PIXELS), middle, middle, task, colour);
}

function select(id) {
  const task = state.tasks.get(id);
  if (!task) return;
  setView({ task: id });
  reveal([task.x, task.y]);
}

function moveSelection(event) {
  const all = listed.length;
  const step = { ArrowDown: 1, ArrowUp: -1, PageDown: 8, PageUp: -8, End: all, Home: -all }[
    event.key
  ];
  if (!step) return;
  event.preventDefault();
  select(listed[Math.max(0, Math.min(all - 1, listed.indexOf(view.task) + step))]);
}

function scrollToSelection() {
  const list = byId("task-list");
  const top = listed.indexOf(view.task) * ROW_PIXELS;
  if (top < 0) return;
  list.scrollTop = Math.min(top, Math.max(list.scrollTop, top + ROW_PIXELS - list.clientHeight));
}
