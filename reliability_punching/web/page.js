// This only sends the form's texts and shows the answers. Every formula and limit is the server's.

const byId = (id) => document.getElementById(id);
const valuesOf = (form) => Object.fromEntries(new FormData(form));
const form = byId("case");
const tableOptions = byId("table-options");
const curveOptions = byId("curve-options");
const PAUSE_MS = 120;

async function ask(name, body) {
  try {
    const headers = { "Content-Type": "application/json", Prefer: "status-in-body" };
    const response = await fetch(`api/${name}`, { method: "POST", headers, body: JSON.stringify(body) });
    if (response.status >= 500) return { error: "The server failed. Its terminal says why." };
    return await response.json();
  } catch {
    return { error: "The server does not answer. Is punching serve still running?" };
  }
}

/** Panels that one request fills. It has one request under way at most, and drops an answer that a change outdated. */
class View {
  #version = 0;
  #isWanted = false;
  #isAsking = false;

  constructor(name, panels, problem, extra = async () => ({}), answered = () => {}) {
    Object.assign(this, { name, panels: panels.map(byId), problem: problem && byId(problem), extra, answered });
  }

  drop() {
    this.#version += 1;
    this.#isWanted = false;
  }

  outdate() {
    this.drop();
    this.#mark("stale");
  }

  #mark(state) {
    for (const panel of this.panels) {
      if (state === "busy" && panel.dataset.state === "first") continue;
      panel.dataset.state = state;
      panel.setAttribute("aria-busy", state === "busy");
    }
  }

  async refresh() {
    this.drop();
    this.#mark("busy");
    this.#isWanted = true;
    if (this.#isAsking) return;
    this.#isAsking = true;
    while (this.#isWanted) {
      this.#isWanted = false;
      const version = this.#version;
      const answer = await this.extra().then(
        (extra) => ask(this.name, { fields: valuesOf(form), ...extra }),
        () => ({ error: "The file cannot be read. If it has changed, choose it again." }),
      );
      if (version === this.#version) this.#show(answer);
    }
    this.#isAsking = false;
  }

  #show(answer) {
    // The server has escaped all users' text in these.
    for (const [id, html] of Object.entries(answer.panels ?? {})) byId(id).innerHTML = html;
    if (this.problem) this.problem.textContent = answer.error ?? "";
    if (this.name !== "glance") this.#mark(answer.error ? "stale" : "current");
    else if (answer.panels) this.#mark("first");
    this.answered(answer);
  }
}

async function encoded(file) {
  const bytes = new Uint8Array(await file.arrayBuffer());
  let text = "";
  for (let start = 0; start < bytes.length; start += 8192) text += String.fromCharCode(...bytes.subarray(start, start + 8192));
  return { name: file.name, content: btoa(text) };
}

async function tableRequest(confirmed) {
  const [file, geometry] = ["table-file", "geometry-file"].map((id) => byId(id).files[0]);
  return { confirmed, options: valuesOf(tableOptions), file: await encoded(file), geometry: geometry && (await encoded(geometry)) };
}

function download(name, text) {
  const link = Object.assign(document.createElement("a"), { href: URL.createObjectURL(new Blob([text])), download: name });
  link.click();
  setTimeout(() => URL.revokeObjectURL(link.href), 60000);
}

function showProblems(problems = {}) {
  for (const field of form.querySelectorAll(".field")) {
    const input = field.querySelector("[name]");
    const problem = problems[input.name];
    field.querySelector(".problem").textContent = problem ?? "";
    input.setAttribute("aria-invalid", Boolean(problem));
    if (problem) input.closest("details")?.setAttribute("open", "");
  }
}

const drawing = new View("drawing", ["drawing"]);
const curve = new View("curve", ["curve"], "curve-problem", async () => valuesOf(curveOptions));
const codes = new View("codes", ["codes"], "codes-problem");
const reading = new View("table", ["reading"], "reading-problem", () => tableRequest(false), (answer) => {
  byId("confirm").disabled = Boolean(answer.error);
  if (answer.error) byId("corrections").open = true;
});
const outcome = new View("table", ["outcome"], "outcome-problem", () => tableRequest(true), (answer) => {
  byId("building-report").hidden = !answer.text;
  byId("building-report").onclick = () => download("building.html", answer.text);
});
const numbers = ["headline", "confirmation", "decision", "alphas", "warnings"];
// A half-typed value is no error yet, so this view shows none. The next one does, after a pause.
const glance = new View("glance", numbers, undefined, undefined, (answer) => {
  if (answer.panels) byId("banner").className = answer.outcome;
});
const slab = new View("change", [...numbers, "methods", "assumptions", "check", "basis"], "problem", undefined, (answer) => {
  glance.drop();
  showProblems(answer.fields);
  byId("banner").className = answer.outcome ?? "";
  if (answer.error) return;
  drawing.refresh();
  if (byId("show-curve").open) curve.refresh();
  if (byId("show-codes").open) codes.refresh();
  readTable();
});

function withdrawTable() {
  reading.outdate();
  outcome.outdate();
  byId("confirm").disabled = byId("building-report").hidden = true;
}

function readTable() {
  withdrawTable();
  if (byId("table-file").files.length) reading.refresh();
}

let timer;
function outdateAll() {
  clearTimeout(timer);
  for (const view of [glance, slab, drawing, curve, codes]) view.outdate();
  withdrawTable();
}

function changed() {
  outdateAll();
  glance.refresh();
  timer = setTimeout(() => slab.refresh(), PAUSE_MS);
}

function listInputs() {
  const select = curveOptions.elements.against;
  const chosen = select.value || "design.d";
  const names = [...form.querySelectorAll("[data-number]")].map((input) => input.name);
  select.replaceChildren(...names.map((name) => new Option(name, name, false, name === chosen)));
}

/** The form is locked meanwhile, so that nothing typed is lost when the new one takes its place. */
async function renewForm(name, body) {
  const [focused, opened] = [document.activeElement.id, [...form.querySelectorAll("details[open]")].map((item) => item.id)];
  outdateAll();
  form.inert = true;
  const answer = await ask(name, body);
  form.inert = false;
  byId("note").textContent = answer.error ?? answer.note;
  byId("note").className = answer.error ? "problem" : "";
  if (!answer.error) {
    form.innerHTML = answer.html;
    for (const id of opened) byId(id).open = true;
    listInputs();
  }
  byId(answer.focus ?? focused)?.focus();
  if (byId("model")) slab.refresh();
}

async function openCase(file) {
  await renewForm("open", { file: await encoded(file) });
}

async function save(name, suffix) {
  byId("note").textContent = "Working…";
  const fields = valuesOf(form);
  const answer = await ask(name, { fields });
  byId("note").textContent = answer.error ?? "";
  byId("note").className = answer.error ? "problem" : "";
  if (!answer.error) download(`${fields.title.trim() || "slab"}${suffix}`, answer.text);
}

form.addEventListener("input", ({ target }) => {
  if (target.name === "model") renewForm("form", { fields: valuesOf(form), was: target.dataset.shown });
  else if (target.name) changed();
});
form.addEventListener("click", ({ target }) => {
  if (target.dataset.add) renewForm("form", { fields: valuesOf(form), add: target.dataset.add, name: target.previousElementSibling?.value });
});
form.addEventListener("keydown", ({ key, target }) => {
  if (key === "Enter" && target.matches(".add input")) target.nextElementSibling.click();
});
document.addEventListener("submit", (event) => event.preventDefault());

curveOptions.addEventListener("input", ({ target }) => {
  if (target.name === "against") curveOptions.elements.low.value = curveOptions.elements.high.value = "";
  curve.refresh();
});
for (const [id, view] of [["show-curve", curve], ["show-codes", codes]]) {
  byId(id).addEventListener("toggle", () => byId(id).open && view.panels[0].dataset.state !== "current" && view.refresh());
}
tableOptions.addEventListener("input", readTable);
byId("confirm").addEventListener("click", () => outcome.refresh());

byId("open").addEventListener("click", () => byId("case-file").click());
byId("case-file").addEventListener("change", async ({ target }) => {
  if (target.files.length) await openCase(target.files[0]);
  target.value = "";
});
byId("save").addEventListener("click", () => save("save", ".toml"));
byId("report").addEventListener("click", () => save("report", ".html"));

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const files = event.dataTransfer.files;
  if (!files.length || event.target.type === "file") return;
  event.preventDefault();
  byId("note").textContent = files.length > 1 ? "Drop one file at a time." : "";
  if (files.length > 1) return;
  if (files[0].name.toLowerCase().endsWith(".toml")) return openCase(files[0]);
  byId("table-file").files = files;
  byId("show-table").open = true;
  byId("show-table").scrollIntoView();
  readTable();
});

renewForm("form", {});
