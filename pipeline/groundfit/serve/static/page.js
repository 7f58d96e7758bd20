// Sends what was clicked to the server, and shows what comes back. The server decides everything.
"use strict";

const byId = (id) => document.getElementById(id);
const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const NOTHING = { desk: "", tests: "", questions: "", work: "", changes: "" };
const DRAFT = `${document.body.dataset.start}:`;

let state = blank("");
let undone = [];
let pointedAt = null;
let isDrawing = false;
let queue = Promise.resolve();
let released = Promise.resolve();

function blank(campaign) {
  return { campaign, tickets: [], names: {}, steps: [], replace: {}, logo: "", shown: "" };
}

// Requests

// One at a time, so that each starts from the draft that the last one gave.
function inTurn(work) {
  queue = queue.then(async () => {
    document.body.setAttribute("aria-busy", "true");
    byId("message").textContent = "";
    try {
      await work();
    } catch (error) {
      say(error instanceof TypeError
        ? "groundfit does not answer. Start it again, and open the new address."
        : error.message);
    }
    await released;
    remember();
    showControls();
    document.body.removeAttribute("aria-busy");
  });
}

function say(text) {
  if (text) byId("message").append(`${text}\n`);
}

async function ask(address, body) {
  const response = await fetch(address, { method: body === undefined ? "GET" : "POST", body });
  if (response.ok) return response;
  const isJson = response.headers.get("Content-Type") === "application/json";
  throw new Error(isJson ? (await response.json()).message : await response.text());
}

// The state changes only if the server accepts the action and the changes.
async function redraw(action, changes = {}) {
  const next = { ...state, ...changes };
  if (!next.campaign) {
    state = next;
    return show({ ...NOTHING, ...(await (await ask("/campaigns")).json()).parts });
  }
  if (!next.tickets.length && !isKnown(next.campaign)) {
    state = blank(next.campaign);
    return show({ ...NOTHING, home: "" });
  }
  const answer = await (await ask("/view", JSON.stringify({ ...next, action }))).json();
  const before = state;
  state = { ...next, ...answer.state };
  const isChanged = ["config", "tickets", "replace", "logo"].some(
    (key) => JSON.stringify(before[key]) !== JSON.stringify(state[key]));
  if (action && before.config && isChanged) undone.push(before);
  await released;
  show({ ...answer.parts, home: "" });
  say(answer.message);
  return answer;
}

// Shows a run's progress, and then its outcome.
async function follow(response) {
  const reader = response.body.pipeThrough(new TextDecoderStream()).getReader();
  let rest = "";
  for (let piece; !(piece = await reader.read()).done; ) {
    const lines = (rest + piece.value).split("\n");
    rest = lines.pop();
    for (const { step, share, parts, state: left } of lines.map((line) => JSON.parse(line))) {
      if (left) {
        state = { ...state, ...left };
        remember(); // at once, so that a reload during the run does not bring back what was saved
      }
      if (parts) show(parts);
      if (step) byId("status").textContent = step;
      if (share) Object.assign(byId("progress"), { hidden: false, value: share[0] / (share[1] || 1) });
    }
  }
}

const run = async (fields = {}) => follow(await ask("/run", new URLSearchParams(fields)));

// The draft

const isKnown = (name) => all("#campaigns option").some(
  (option) => option.value.toLowerCase() === name.toLowerCase());
const isUnsaved = () => state.tickets.length > 0 || Boolean(state.config && document.querySelector("[data-is-edited]"));

// The browser keeps each campaign's unsaved draft for as long as this server runs.
function remember() {
  const query = new URLSearchParams(state.campaign ? { campaign: state.campaign } : {});
  history.replaceState(null, "", `/${query.size ? "?" : ""}${query}`);
  try {
    if (isUnsaved()) localStorage[DRAFT + state.campaign] = JSON.stringify(state);
    else localStorage.removeItem(DRAFT + state.campaign);
  } catch {
    say("The browser has no room for this draft, so a reload would lose it.");
  }
}

async function openCampaign(campaign, test) {
  state = JSON.parse(localStorage.getItem(DRAFT + campaign)) ?? blank(campaign);
  byId("campaign").value = campaign;
  undone = [];
  show({ ...NOTHING, saved: "" });
  if (!campaign && all("#campaigns option").length) await run();
  const answer = await redraw(null, test ? { test, shown: "", sheet: "" } : {});
  if (answer?.is_stale) await run({ campaign }).then(() => redraw());
  if (test) byId("questions").scrollIntoView();
}

// Dropped files go along to the other name, where the server repeats each choice.
async function rename() {
  const [old, campaign] = [state.campaign, byId("campaign").value.trim()];
  if (campaign === old) return;
  if (!state.tickets.length) return openCampaign(campaign);
  await redraw({ do: "open" }, { campaign, config: null, base: "" });
  localStorage.removeItem(DRAFT + old);
  undone = [];
}

async function startAgain() {
  const { campaign, tickets, names } = state;
  state = { ...blank(campaign), tickets, names };
  undone = [];
  await redraw({ do: "open" }).catch(() => redraw(null, blank(campaign))); // another tab took the files
}

async function upload(file, name = file.name) {
  const { limit, limitText } = byId("picker").dataset;
  if (file.size > limit) throw new Error(`${file.name} is past the limit of ${limitText}.`);
  byId("status").textContent = `Reading ${file.name}…`;
  const query = new URLSearchParams({ name, campaign: state.campaign });
  return (await (await ask(`/uploads?${query}`, file)).json()).ticket;
}

// A file takes the place of a dropped one of the same name.
function withFile({ tickets, names }, ticket, name) {
  const others = tickets.filter((other) => names[other] !== name);
  return { tickets: [...others, ticket], names: { ...names, [ticket]: name }, shown: name, sheet: "", test: "", reach: "" };
}

async function receive(dropped) {
  await rename();
  let changes = state;
  show({ saved: "" });
  for (const file of dropped) {
    try {
      changes = withFile(changes, await upload(file), file.name);
    } catch (error) {
      say(error instanceof TypeError ? `${file.name} could not be sent.` : error.message);
    }
  }
  if (!state.campaign) byId("campaign").focus();
  await redraw({ do: "open" }, changes);
}

const changedTests = () => all("#changed b").map((name) => name.textContent);

// The click on Save may itself have sent a value. Nobody has then seen which tests that changes.
async function save(named) {
  await rename();
  if (changedTests().some((name) => name !== state.test && !named.includes(name))) {
    throw new Error("This also changes the saved results below. Check them, and save again.");
  }
  // A value that the server refused is still in its field, but is not in the draft.
  const refused = all("input[data-do], #new-limit input").find(isEdited);
  if (refused) throw new Error(`Correct "${refused.ariaLabel ?? refused.labels[0].textContent}" first, and press Enter.`);
  byId("save").disabled = true;
  byId("status").textContent = "Saving…";
  const response = await ask("/save", JSON.stringify(state));
  if (!isKnown(state.campaign)) byId("campaigns").prepend(new Option("", state.campaign));
  undone = [];
  await follow(response);
  await redraw({ do: "open" });
  byId("saved").focus();
}

async function issue(fields) {
  byId("status").textContent = "Issuing…";
  const body = JSON.stringify({ ...fields, campaign: state.campaign, seen: state.seen });
  const { parts } = await (await ask("/issue", body)).json();
  await redraw();
  show(parts);
  byId("saved").focus();
}

// Drawing

const isEdited = (input) => input.type !== "file" && input.value.trim() !== input.defaultValue.trim();

// Gives a function that finds what stands in an element's place after a redraw.
function successorOf(element) {
  const curve = element.closest(".curve");
  const point = `[data-line="${element.dataset.line}"]`;
  return () => (element.isConnected ? element : curve ? byId(curve.id)?.querySelector(point) : byId(element.id));
}

// Replaces parts of the page, and keeps the focus, what is being typed, the folds and the scroll.
function show(parts) {
  const active = document.activeElement;
  const successor = successorOf(active);
  const isTyping = active.matches("input") && isEdited(active) && active.dataset.sent !== active.value;
  const opened = all("details[open]").map((fold) => fold.id);
  const scrolls = all(".window").map(({ id, scrollLeft, scrollTop }) => [id, scrollLeft, scrollTop]);
  const kept = all("[data-keep]").map(({ id, value }) => [id, value]);
  isDrawing = true;
  for (const [id, html] of Object.entries(parts)) byId(id).innerHTML = html;
  isDrawing = false;
  for (const id of opened) byId(id)?.setAttribute("open", "");
  for (const [id, value] of kept) if (byId(id)) byId(id).value = value;
  // Another kind of test has other results, and the kept side was chosen for the earlier one.
  if (byId("limit-name")?.selectedIndex < 0) byId("new-limit").reset();
  for (const [id, left, top] of scrolls) byId(id)?.scrollTo(left, top);
  for (const group of all("[role=grid], .curve")) {
    if (!group.querySelector('[tabindex="0"]')) group.querySelector("[tabindex]")?.setAttribute("tabindex", "0");
  }
  search();
  const again = successor();
  if (!again || again === active) return;
  focusOn(again, { preventScroll: true });
  if (isTyping) again.value = active.value;
  if (again.type === "text") again.setSelectionRange(active.selectionStart, active.selectionEnd);
}

function search() {
  if (!byId("search")) return;
  const words = byId("find").value.toLowerCase().split(/\s+/);
  const [from, to] = [byId("from").value, byId("to").value];
  for (const row of all("#tests [data-words]")) {
    const { words: text, date } = row.dataset;
    const isInTime = (!from || date >= from) && (!to || (date && date <= to));
    row.hidden = !isInTime || !words.every((word) => text.includes(word));
  }
}

function showControls() {
  const canSave = Boolean(document.querySelector("[data-can-save]"));
  byId("save").disabled = !canSave;
  byId("undo").disabled = !undone.length;
  byId("again").disabled = !isUnsaved() && !state.steps.length;
  byId("progress").hidden = true;
  byId("list").hidden = !byId("tests").innerHTML;
  byId("test").hidden = !byId("work").innerHTML;
  byId("status").textContent =
    state.tickets.length && !state.campaign ? "Choose or name the campaign, and press Enter."
    : document.querySelector("[data-status]")?.dataset.status ?? "Drop a file to begin.";
  byId("files").replaceChildren(...state.tickets.map((ticket) => {
    const [item, name, remove] = ["li", "span", "button"].map((tag) => document.createElement(tag));
    name.textContent = state.names[ticket];
    Object.assign(remove, { textContent: "×", ariaLabel: `Remove ${name.textContent}` });
    remove.onclick = () => inTurn(() => redraw({ do: "open" }, { tickets: state.tickets.filter((other) => other !== ticket) }));
    item.append(name, remove);
    return item;
  }));
  const drafts = Object.keys(localStorage).map((key) => key.slice(DRAFT.length));
  byId("drafts").replaceChildren(...drafts.filter((name) => name && !state.campaign).map((campaign) =>
    Object.assign(document.createElement("a"), { href: `/?${new URLSearchParams({ campaign })}`, textContent: campaign })));
}

// A grid or a curve is one stop for the Tab key, and the arrow keys move inside it.
function focusOn(element, options) {
  const group = element.closest("[role=grid], .curve");
  if (group) {
    for (const other of all('[tabindex="0"]', group)) other.setAttribute("tabindex", "-1");
    element.setAttribute("tabindex", "0");
  }
  element.focus(options);
}

function neighbour(element, down, right) {
  if (element.matches(".target")) {
    const points = all(".target", element.closest(".curve"));
    return points[points.indexOf(element) + down + right];
  }
  const cell = element.closest("td, th");
  const next = cell.closest("table").rows[cell.parentNode.rowIndex + down]?.cells[cell.cellIndex + right];
  return next?.matches("[tabindex]") ? next : next?.querySelector("[tabindex]");
}

// Menus and actions

function openMenu(clicked, filled) {
  const successor = successorOf(clicked);
  inTurn(() => successor() && showMenu(successor(), filled));
}

// A menu shows the parts that suit what was clicked, and its fields start from that element's values.
function showMenu(element, filled = JSON.parse(element.dataset.filled ?? "{}")) {
  const menu = byId(`menu-${element.dataset.menu}`);
  const marks = (element.dataset.is ?? "").split(" ");
  pointedAt = element;
  if (element.dataset.title) menu.querySelector("h3").textContent = element.dataset.title;
  for (const form of all("form", menu)) form.reset();
  for (const field of all("[name]", menu)) if (field.name in filled) field.value = filled[field.name];
  for (const option of all(`[name=column] option[value="${element.dataset.column}"]`, menu)) option.selected = true;
  for (const part of all("[data-if]", menu)) {
    part.hidden = marks.includes(part.dataset.unless) || !part.dataset.if.split(" ").some((mark) => marks.includes(mark));
  }
  focusOn(element);
  menu.showModal();
}

// An action is the data of the button, field or form, over that of what its menu was opened on.
function act(element, fields = {}) {
  const menu = element.closest("dialog");
  const action = { ...(menu && pointedAt.dataset), ...element.dataset, ...fields };
  menu?.close();
  if (menu) focusOn(pointedAt);
  inTurn(async () => {
    if (action.do === "issue") return issue(fields);
    if (action.do === "run") return run(new FormData(element)).then(() => redraw());
    if (action.do === "row") return redraw(null, { row: Number(action.value) || 0 });
    show({ saved: "" });
    if (action.do === "logo") return redraw(action, { logo: await upload(action.upload) });
    if (!action.upload?.name) return redraw(action);
    const name = action.file.split("/").pop();
    return redraw(action, withFile(state, await upload(action.upload, name), name));
  });
}

// A value that the file states is only changed with a reason.
function commit(input) {
  const { value } = input;
  if (isDrawing || !isEdited(input) || input.dataset.sent === value) return;
  if (input.dataset.stated === undefined || !value.trim()) return act(input, { value: (input.dataset.sent = value) });
  input.value = input.defaultValue;
  openMenu(input.closest(".field").querySelector("[data-menu]"), { value });
}

// Leaving a field redraws the page, which must not happen in the middle of a click on it.
document.addEventListener("pointerdown", () => {
  released = new Promise((resolve) => {
    document.addEventListener("pointerup", () => setTimeout(resolve), { once: true });
    setTimeout(resolve, 500);
  });
});

document.addEventListener("click", ({ target }) => {
  const element = target.closest("[data-menu], button[data-do], [data-tab], [data-shown], [data-cell]");
  const { menu, tab, shown, test, cell } = element?.dataset ?? {};
  if (menu) openMenu(element);
  else if (element?.dataset.do) act(element);
  else if (cell) inTurn(() => byId(cell) && focusOn(byId(cell)));
  else if (tab !== undefined) inTurn(() => redraw(null, { sheet: tab, test: "", row: 0 }));
  else if (element) {
    inTurn(async () => {
      await redraw(null, { shown, test, sheet: "", row: 0, reach: "" });
      byId("test").hidden = false;
      byId("questions").scrollIntoView({ block: "nearest" });
    });
  }
});

document.addEventListener("submit", (event) => {
  const form = event.target;
  if (form.method === "dialog") return;
  event.preventDefault();
  for (const input of all("input", form)) input.dataset.sent = input.value;
  act(form, Object.fromEntries(new FormData(form, event.submitter)));
});

document.addEventListener("change", ({ target }) => {
  if (!target.isConnected || isDrawing) return;
  if (target.id === "picker") {
    const chosen = [...target.files];
    target.value = "";
    inTurn(() => receive(chosen));
  } else if (target.id === "campaign") inTurn(rename);
  else if (target.id === "limit-name") byId("limit-side").value = target.selectedOptions[0].dataset.side;
  else if (target.id === "reach") inTurn(() => redraw(null, { reach: target.value }));
  else if (target.id === "kind") {
    const [owner] = byId("kind-owner").selectedOptions;
    act(target, { name: target.value, owner: owner.defaultSelected ? "" : owner.value });
  } else if (target.matches("[type=file][data-do]")) act(target, { upload: target.files[0] });
  else if (target.matches("select[data-do]")) act(target, { value: target.value });
});

document.addEventListener("focusout", ({ target }) => target.matches("input[data-do]") && commit(target));
document.addEventListener("input", ({ target }) => {
  if (target.closest("#search")) search();
  else if (target.dataset.do) byId("save").disabled = false; // a click on it sends the value first
});

const STEPS = { ArrowUp: [-1, 0], ArrowDown: [1, 0], ArrowLeft: [0, -1], ArrowRight: [0, 1] };
document.addEventListener("keydown", (event) => {
  const { target, key } = event;
  if (key === "Enter" && target.matches("input[data-do]:not([type=file])")) {
    commit(target);
    event.preventDefault();
  }
  if (!target.closest("[role=grid], .curve")) return;
  if (key in STEPS) {
    const next = neighbour(target, ...STEPS[key]);
    if (next) focusOn(next);
    event.preventDefault();
  } else if ((key === "Enter" || key === " ") && target.dataset.menu) {
    openMenu(target);
    event.preventDefault();
  }
});

document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  const dropped = [...event.dataTransfer.files];
  event.preventDefault();
  inTurn(() => receive(dropped));
});

byId("save").onclick = () => inTurn(save.bind(null, changedTests()));
byId("again").onclick = () => inTurn(startAgain);
byId("undo").onclick = () => inTurn(() => undone.length && redraw(null, undone.pop()));

for (const key of Object.keys(localStorage)) if (!key.startsWith(DRAFT)) localStorage.removeItem(key);
const query = new URLSearchParams(location.search);
history.replaceState(null, "", "/"); // the cookie now holds the key, which need not stay in view
inTurn(() => openCampaign(query.get("campaign") ?? "", query.get("test")));
