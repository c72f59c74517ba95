// Sends what the user does to the server, and shows the screen that comes back. The server holds all the state.
"use strict";
const byId = (id) => document.getElementById(id);
const view = byId("view");
let seen = {}; // the version of the project and the pulse, as last shown
let queue = Promise.resolve();
let waiting = 0;
let browsing = null; // a list that is being stepped through by keyboard
let swapping = false;

// Requests go one at a time, so that each change is made to the state that the last one left.
function inTurn(work) {
  waiting += 1;
  view.setAttribute("aria-busy", "true");
  queue = queue.then(work).catch(lost).finally(() => {
    waiting -= 1;
    if (!waiting) view.setAttribute("aria-busy", "false");
  });
}

function lost() {
  seen.lost = true;
  tell(["The page has lost touch with salmostat. All changes so far are saved. Start salmostat open again, and use its new address."], true);
}

function tell(lines, refused = false) {
  byId("notice").hidden = !lines.length;
  byId("notice").className = refused ? "refused" : "";
  byId("told").replaceChildren(...lines.map((line) => Object.assign(document.createElement("p"), { textContent: line.replaceAll("`", "") })));
}

const ask = async (address, options) => (await fetch(address, options)).json();
const isTyped = (field) => field.matches("input:not([type=file], [type=checkbox])") && field.value !== field.defaultValue;

// Show a screen. On the same screen, keep the focus, what is open or scrolled, and what is typed but not yet sent.
function show(answer, { moved = false, sent = null } = {}) {
  const same = answer.html === seen.html && !sent;
  seen = { version: answer.version, pulse: answer.pulse, html: answer.html };
  if (same) return;
  const focused = view.contains(document.activeElement) ? document.activeElement : null;
  const before = moved ? [] : [...view.querySelectorAll("[id]")].map((one) => [one, one.scrollLeft]);
  const asideTop = view.querySelector("aside")?.scrollTop;
  swapping = true;
  view.innerHTML = answer.html;
  swapping = false;
  for (const [old, left] of before) {
    const now = byId(old.id);
    if (!now) continue;
    if (old.matches("details")) now.open = old.open;
    if (left) now.scrollLeft = left;
    if ((isTyped(old) && !sent?.contains(old) && old.id !== sent?.id) || old === browsing) now.value = old.value;
    if (old === browsing) browsing = now;
  }
  if (asideTop) view.querySelector("aside").scrollTop = asideTop;
  if (moved) {
    scrollTo(0, 0);
    const marked = view.querySelector("td.marked");
    if (marked) byId("near").scrollLeft = marked.offsetLeft - byId("near").clientWidth / 2;
  }
  if (moved || focused) ((!moved && focused.id && byId(focused.id)) || byId("heading"))?.focus({ preventScroll: true });
}

async function refresh(how) {
  const answer = await ask(`view${location.search}`);
  if (answer.refused) tell(answer.refused, true);
  else show(answer, how);
  return answer;
}

function go(search, moved = true) {
  inTurn(async () => {
    history[moved ? "pushState" : "replaceState"](null, "", search);
    if (moved) tell([]);
    await refresh({ moved });
  });
}

async function send(action, fields, sent = null, told = []) {
  const texts = Object.fromEntries(Object.entries(fields).map(([name, value]) => [name, String(value)]));
  const answer = await ask(`do/${action}${location.search}`, { method: "POST", body: JSON.stringify({ ...texts, version: seen.version }) });
  if (answer.refused) {
    // A list goes back to what the project holds. What was typed stays, to be mended or sent again.
    await refresh({ sent: sent?.matches("select, [type=checkbox]") ? sent : null });
    return tell([...told, ...answer.refused], true);
  }
  if (answer.go) history.pushState(null, "", `?${new URLSearchParams(answer.go)}`);
  show(answer, { moved: Boolean(answer.go), sent });
  tell([...told, ...answer.told]);
}

function act(element, fields = {}) {
  inTurn(() => send(element.dataset.do, { ...JSON.parse(element.dataset.with ?? "{}"), ...fields }, element));
}

function commit(field) {
  if (field.dataset.show) {
    const place = new URLSearchParams(location.search);
    place.set(field.dataset.show, field.value);
    go(`?${place}`, false);
  } else if (field.dataset.do && field.reportValidity()) {
    act(field, { value: field.type === "checkbox" && !field.checked ? "" : field.value });
  }
}

function whatToDoWith(name) {
  byId("taken-name").textContent = name;
  byId("taken").returnValue = "";
  byId("taken").showModal();
  return new Promise((done) => byId("taken").addEventListener("close", () => done(byId("taken").returnValue), { once: true }));
}

async function upload(files) {
  if (!byId("chooser")) {
    history.pushState(null, "", "?step=files");
    await refresh({ moved: true });
  }
  const { taken, most } = byId("chooser").dataset;
  const sheets = [], told = [], refused = [];
  for (const file of files) {
    if (file.size > Number(most)) {
      refused.push(`${file.name} is larger than ${most / 1e6} MB, which is the limit. Save only the table that is needed.`);
      continue;
    }
    tell([`Reading ${file.name}…`]);
    const put = (choice) => fetch(`upload?${new URLSearchParams({ name: file.name, if_taken: choice })}`, { method: "PUT", body: file });
    try {
      await file.slice(0, 1).arrayBuffer();
    } catch {
      refused.push(`${file.name} cannot be opened. If it is a folder, drop the files that are in it.`);
      continue;
    }
    let response = JSON.parse(taken).some((name) => name.toLowerCase() === file.name.toLowerCase()) ? null : await put("");
    if (!response || response.status === 409) {
      const choice = await whatToDoWith(file.name);
      if (!choice) continue;
      response = await put(choice);
    }
    const answer = await response.json();
    if (answer.refused) refused.push(...answer.refused);
    else {
      sheets.push(...answer.sheets);
      told.push(...answer.told);
      seen.version = answer.version;
    }
  }
  await send("add", { sheets: sheets.join(" ") }, byId("chooser"), [...refused, ...told]);
  if (refused.length) byId("notice").className = "refused";
}

view.addEventListener("click", (event) => {
  const link = event.target.closest("a[href^='?']"), button = event.target.closest("button[data-do]");
  if (button) act(button);
  if (link && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    go(link.getAttribute("href"));
  }
});
view.addEventListener("submit", (event) => {
  event.preventDefault();
  act(event.target, Object.fromEntries(new FormData(event.target, event.submitter)));
});

// Each arrow key changes a closed list. Only the choice on which the user leaves it, or presses Enter, is sent.
function stopBrowsing() {
  const list = browsing;
  browsing = null;
  if (list && !list.selectedOptions[0]?.defaultSelected) commit(list);
}
view.addEventListener("keydown", (event) => {
  if (!event.target.matches("select[data-do]") || ["Tab", "Shift"].includes(event.key)) return;
  if (event.key === "Enter" && browsing) {
    event.preventDefault();
    stopBrowsing();
  } else if (event.key !== "Enter" && !event.altKey && (event.key !== " " || browsing)) browsing = event.target;
});
view.addEventListener("mousedown", () => browsing && stopBrowsing());
view.addEventListener("focusout", (event) => !swapping && event.target === browsing && stopBrowsing());
view.addEventListener("change", (event) => {
  if (swapping || event.target === browsing) return;
  const files = [...(event.target.files ?? [])];
  if (files.length) inTurn(() => upload(files));
  else commit(event.target);
});

for (const name of ["dragover", "dragleave", "drop"]) {
  document.addEventListener(name, (event) => {
    if (!event.dataTransfer.types.includes("Files")) return;
    event.preventDefault();
    document.body.classList.toggle("dragging", name === "dragover");
    const files = [...event.dataTransfer.files];
    if (name === "drop" && files.length) inTurn(() => upload(files));
  });
}
byId("dismiss").addEventListener("click", () => tell([]));
addEventListener("popstate", () => inTurn(() => refresh({ moved: true })));

// Notice a run's progress, and changes made in an editor or another tab.
setInterval(async () => {
  if (waiting || seen.lost || document.hidden) return;
  const { pulse } = await ask("pulse").catch(() => lost() ?? seen);
  if (pulse === seen.pulse || waiting || seen.lost) return;
  inTurn(async () => {
    const version = seen.version;
    await refresh();
    seen.pulse ??= pulse;
    if (version && seen.version !== version) tell(["The project was changed elsewhere, and has been read again."]);
  });
}, 700);
inTurn(refresh);
