// Adding a task or a delivery on the map, and loading a file of them.

import { post, postFile } from "../api.js";
import { openDialog } from "../dialogs.js";
import { byId, set } from "../dom.js";
import { pickPoints } from "../map/picking.js";
import { state } from "../store.js";

// As the server has it, which would end the upload before the browser reads its refusal.
const MAX_UPLOAD_BYTES = 8e6;

// An answer may come when the dialog is open for the next task.
let openings = 0;

export function startNewTasks() {
  byId("add-task").onclick = () => addTask(["Pick where the task is"]);
  byId("add-delivery").onclick = () => addTask(["Pick the pickup", "Pick the drop-off"]);
  byId("load").onclick = () => openDialog(byId("load-dialog"), loadFile).reset();
}

async function addTask(prompts) {
  const [stop, dropoff] = (await pickPoints(prompts)) ?? [];
  if (!stop) return;
  const opened = ++openings;
  const form = openDialog(byId("task-dialog"), async (given) => {
    const answer = await post("add_tasks", { tasks: [taskFrom(given, Boolean(dropoff))] });
    // The task may yet arrive. Under the same id, a second try does not make a second one.
    if (answer.uncertain && answer.ids && opened === openings) [given.task_id.value] = answer.ids;
    return answer;
  });
  const fields = form.elements;
  form.reset();
  byId("task-dialog-title").textContent = dropoff ? "New delivery" : "New task";
  byId("stop-title").textContent = dropoff ? "Pick up at" : "Where";
  set(fields.dropoff, { hidden: !dropoff, disabled: !dropoff });
  showStop(fields, "", stop);
  if (dropoff) showStop(fields, "dropoff_", dropoff);
  fields.load.value = dropoff ? "1" : "";
  fields.deadline.focus();
}

/** Fill in a position. Naming a place sets the numbers, and changing those drops the name. */
function showStop(fields, prefix, stop) {
  const [x, y, place] = ["x", "y", "place"].map((name) => fields[prefix + name]);
  const places = new Map(Object.entries(state.site.places ?? {}));
  place.replaceChildren(new Option("", ""), ...[...places.keys()].map((n) => new Option(n, n)));
  place.parentElement.hidden = !places.size;
  [x.value, y.value, place.value] = [stop.x, stop.y, stop.place ?? ""];
  place.onchange = () => {
    if (place.value) [x.value, y.value] = places.get(place.value);
  };
  x.oninput = y.oninput = () => {
    place.value = "";
  };
}

function taskFrom(fields, isDelivery) {
  const stop = (prefix) => {
    const [x, y, place] = ["x", "y", "place"].map((name) => fields[prefix + name]);
    const work = fields.service_time.valueAsNumber || undefined;
    const where = place.value ? { place: place.value } : { x: x.valueAsNumber, y: y.valueAsNumber };
    return { ...where, service_time: work };
  };
  return {
    id: fields.task_id.value.trim() || undefined,
    ...stop(""),
    dropoff: isDelivery ? stop("dropoff_") : undefined,
    load: fields.load.valueAsNumber || undefined,
    deadline: fields.deadline.value ? 60 * fields.deadline.valueAsNumber : undefined,
    urgent: fields.urgent.checked || undefined,
  };
}

function loadFile({ file, prefix }) {
  const [chosen] = file.files;
  if (chosen.size > MAX_UPLOAD_BYTES) {
    return { success: false, message: `${chosen.name} is over ${MAX_UPLOAD_BYTES / 1e6} MB` };
  }
  const query = new URLSearchParams({ name: chosen.name, prefix: prefix.value });
  return postFile(`load_tasks?${query}`, chosen);
}
