// Runs in the page, and notes when things are shown. It is an expression, for `page.evaluate`.
(async () => {
  const load = (name) => import(`./${name}.js`);
  const { state, watch } = await load("store");
  const { lastVisits } = await load("task_facts");
  const nextFrame = () => new Promise(requestAnimationFrame);
  let afterDrawing = {};
  let frames = null;

  // Each drawing of a layer begins with this call.
  const { reset } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.reset = function () {
    reset.call(this);
    afterDrawing[this.canvas.id]?.();
  };
  watch(["tasks", "visits"], () => afterDrawing.list?.());

  const conditions = {
    added: (id) => state.tasks.has(id),
    cancelled: (id) => state.tasks.get(id)?.state === "cancelled",
    expected: (id) => lastVisits().has(id) || !state.tasks.get(id).open,
    moved: ([name, x]) => Math.abs(state.robots.get(name).pose[0] - x) < 0.5,
  };

  // When the allocator took the change in, or sent the pose.
  const stampOf = (value) => state.tasks.get(value)?.changed ?? state.mission.time;

  window.probe = {
    state,
    /** Have `shown` give for each of `parts` the start of the frame after the change is drawn. */
    expect(parts, condition, value) {
      afterDrawing = {};
      const time = (part) =>
        new Promise((resolve, reject) => {
          setTimeout(reject, 60000, new Error(`${value} was not shown as ${condition}`));
          afterDrawing[part] = () => conditions[condition](value) && resolve(stampOf(value));
        }).then((stamp) => nextFrame().then(() => [Date.now() / 1000, stamp]));
      this.shown = Promise.all(parts.map(time));
      this.shown.catch(() => {});
    },
    async recordFrames() {
      frames = [];
      const own = frames;
      while (own === frames) own.push(await nextFrame());
    },
    takeFrames() {
      const taken = frames;
      frames = null;
      return taken;
    },
  };
})();
