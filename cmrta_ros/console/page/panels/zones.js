// Listing, drawing and removing zones.

import { post } from "../api.js";
import { openDialog } from "../dialogs.js";
import { button, byId, element, fill, set } from "../dom.js";
import { pickPolygon } from "../map/picking.js";
import { ZONE_RULES } from "../map/symbols.js";
import { command } from "../outcomes.js";
import { state, watch } from "../store.js";

const zones = () => state.site.zones ?? [];

export function startZones() {
  const dialog = byId("zones-dialog");
  byId("zones").onclick = () => {
    const form = openDialog(dialog, () => {
      dialog.close();
      drawZone();
    });
    form.querySelector("[type=submit]").focus();
  };
  watch(["site.zones"], () => {
    fill(byId("zone-list"), zones(), (all) => all.map(row));
    set(byId("no-zones"), { hidden: zones().length > 0 });
    set(byId("zone-list"), { hidden: !zones().length });
  });
}

function row({ id, kind }) {
  const remove = button({ ariaLabel: `Remove ${id}` }, "Remove");
  remove.dataset.command = "";
  remove.onclick = () => {
    byId("zones-dialog").close();
    command("set_zones", { remove: [id] }, `Zone ${id} is removed`);
  };
  const words = element("span", {}, element("strong", {}, id), ` · ${ZONE_RULES[kind] ?? kind}`);
  return element("li", {}, words, remove);
}

async function drawZone() {
  const corners = await pickPolygon();
  if (!corners) return;
  const isTaken = (id) => zones().some((zone) => zone.id === id);
  const form = openDialog(byId("zone-dialog"), ({ zone_id, kind, heading }) => {
    const id = zone_id.value.trim();
    // The service would replace it without a word.
    if (isTaken(id)) return { success: false, message: `there is a zone ${id} already` };
    const zone = { id, kind: kind.value, polygon: corners.map(({ x, y }) => ({ x, y })) };
    if (kind.value === "one_way") zone.heading = (heading.valueAsNumber * Math.PI) / 180;
    return post("set_zones", { zones: [zone] });
  });
  const { zone_id, kind, heading } = form.elements;
  form.reset();
  let count = 1;
  while (isTaken(`zone-${count}`)) count++;
  zone_id.value = `zone-${count}`;
  zone_id.select();
  kind.onchange = () => {
    heading.disabled = heading.parentElement.hidden = kind.value !== "one_way";
  };
  kind.onchange();
}
