// A dropped table: what it is, how it is read, and once that is confirmed, its result.

import { View, byId, download, encoded, valuesOf } from "./views.js";

const options = byId("table-options");
const banner = byId("banner");
const hasFile = () => byId("table-file").files.length > 0;

async function request(confirmed) {
  const [file, geometry] = ["table-file", "geometry-file"].map((id) => byId(id).files[0]);
  return { confirmed, options: valuesOf(options), file: await encoded(file), geometry: geometry && (await encoded(geometry)) };
}

const reading = new View("table", ["reading"], "reading-problem", () => request(false), (answer) => {
  byId("confirm").disabled = Boolean(answer.error);
  if (answer.error && !options.querySelector("#load-cases select")) byId("corrections").open = true;
});
const outcome = new View("table", ["outcome"], "outcome-problem", () => request(true), (answer) => {
  byId("building-report").hidden = !answer.text;
  byId("building-report").onclick = () => download("building.html", answer.text);
  if (answer.outcome) banner.dataset.building = answer.outcome;
  byId("outcome").scrollIntoView();
});
const kind = new View("recognise", ["load-cases"], "reading-problem", () => request(false), (answer) => {
  if (answer.kind) options.elements.kind.value = answer.kind;
  if (!answer.error) readTable();
});

export function withdrawTable() {
  reading.outdate();
  outcome.outdate();
  byId("confirm").disabled = byId("building-report").hidden = true;
  delete banner.dataset.building;
}

export function readTable() {
  withdrawTable();
  if (hasFile()) reading.refresh();
}

export function takeTable() {
  withdrawTable();
  if (hasFile()) kind.refresh();
}

const CHANGES_WHAT_IT_IS = ["column", "value", "sheet", "encoding", "decimal"];
options.addEventListener("input", ({ target }) => {
  if (target.id === "table-file") takeTable();
  else if (CHANGES_WHAT_IT_IS.includes(target.name) && !options.querySelector("#load-cases select")) takeTable();
  else readTable();
});
byId("confirm").addEventListener("click", () => outcome.refresh());
byId("back").addEventListener("click", () => (byId("show-table").open = false));
// The banner is the building's only while the building is shown.
byId("show-table").addEventListener("toggle", ({ target }) => {
  if (!target.open) withdrawTable();
  else if (byId("load-cases").dataset.state !== "busy") readTable();
});
