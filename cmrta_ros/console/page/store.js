// The server's state, what the operator has picked, and who redraws when either changes.

const SECTIONS = [
  "problems",
  "robots",
  "stations",
  "routes",
  "paths",
  "visits",
  "activity",
  "tasks",
];

/** `mission` and `site` have fixed keys. The others are maps, since an id may be any text. */
export const state = {
  mission: {},
  site: {},
  ...Object.fromEntries(SECTIONS.map((name) => [name, new Map()])),
};

export const view = {
  connection: "connecting",
  closeReason: "",
  mayCommand: null,
  robot: null,
  task: null,
  preview: null,
  previewFailure: "",
  picking: null,
};

/** The tasks that have changed since the map last drew all of them. */
export const recentTasks = new Set();

const watchers = [];
let changed = new Set();

/** Call `draw` in the next frame after any of `topics` has changed, and once at the start. */
export function watch(topics, draw) {
  watchers.push({ topics: [...topics, "all"], draw });
  touch("all");
}

export function touch(topic) {
  if (!changed.size) requestAnimationFrame(drawChanges);
  changed.add(topic);
}

export function setView(values) {
  Object.assign(view, values);
  for (const name of Object.keys(values)) touch(`view.${name}`);
}

/** Take a delta, in which null removes a key. With `isWhole`, so does leaving it out. */
export function apply(delta, isWhole) {
  if (isWhole) recentTasks.clear();
  for (const [name, values] of Object.entries(delta)) {
    if (isWhole) state[name] = SECTIONS.includes(name) ? new Map() : {};
    const section = state[name];
    for (const [key, value] of Object.entries(values)) {
      if (!(section instanceof Map)) {
        section[key] = value ?? undefined;
        touch(`${name}.${key}`);
      } else if (value === null) section.delete(key);
      else section.set(key, value);
    }
    if (name === "tasks") for (const id of Object.keys(values)) noteRecent(id);
    touch(name);
    derivedValues.forEach(({ section: source }, compute) => {
      if (source === name) derivedValues.delete(compute);
    });
  }
  if (isWhole) touch("all");
}

function noteRecent(id) {
  // A page that is hidden draws nothing, and so never clears them.
  if (state.tasks.has(id)) recentTasks.add(id);
  else recentTasks.delete(id);
}

const derivedValues = new Map();

/** Return a function that gives `compute(section)`, and computes it again only after a change. */
export function derived(section, compute) {
  return () => {
    if (!derivedValues.has(compute)) {
      derivedValues.set(compute, { section, value: compute(state[section]) });
    }
    return derivedValues.get(compute).value;
  };
}

function drawChanges() {
  const topics = changed;
  changed = new Set();
  for (const watcher of watchers) {
    try {
      if (watcher.topics.some((topic) => topics.has(topic))) watcher.draw();
    } catch (error) {
      // One panel's fault must not freeze the others.
      reportError(error);
    }
  }
}
