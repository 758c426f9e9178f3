"use strict";

// Everything from the log reaches the page as a text node. Long lists are drawn a page at a time.
const data = JSON.parse(document.getElementById("data").textContent);
const FIRST_PAGE = 30;
const NEXT_PAGE = 500;
const FEW_FILES = 40;

const number = (value) => value.toLocaleString("en");
const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;
const utc = (time) => `${time.slice(0, 19).replace("T", " ")} UTC`;

function element(name, className, ...children) {
  const node = document.createElement(name);
  if (className) node.className = className;
  node.append(...children);
  return node;
}

const note = (text) => element("p", "note", text);
const cell = (content, className) => element("td", className, content);

// Fills `parent` with the first items, and returns a button that adds more.
function paged(parent, items, draw) {
  const button = element("button");
  let shown = 0;
  const showMore = (count) => {
    parent.append(...items.slice(shown, shown + count).map(draw));
    shown = Math.min(shown + count, items.length);
    button.textContent = `Show more (${number(items.length - shown)} left)`;
    button.hidden = shown === items.length;
  };
  button.onclick = () => showMore(NEXT_PAGE);
  showMore(FIRST_PAGE);
  return button;
}

function table(headings, rows, cellsOf) {
  const head = element("tr", "", ...headings.map((text) => element("th", "", text)));
  const body = element("tbody");
  const more = paged(body, rows, (row) => element("tr", "", ...cellsOf(row)));
  return [element("table", "", element("thead", "", head), body), more];
}

const denialTable = (rows) =>
  table(["Count", "Permission", "Object", "Program", "Rule", "Tag"], rows,
    ([count, op, object, program, rule, tag]) => [
      cell(number(count)), cell(op), cell(object, "long alarm"), cell(program, "long"),
      cell(rule, "long"), cell(tag),
    ]);

const peerTable = (rows) =>
  table(["Count", "Address", "Permission", "Program"], rows,
    ([count, address, op, program]) => [
      cell(number(count)), cell(address, "long"), cell(op), cell(program, "long"),
    ]);

const messageTable = (rows) =>
  table(["Count", "Program", "Type", "Text"], rows, ([count, program, type, text]) => [
    cell(number(count)), cell(program), cell(type), cell(text, "long"),
  ]);

const sessionTable = (rows) =>
  table(["Session", "Started", "Took", "User", "Status", "Records", "Denied", "Command"], rows,
    ([id, started, took, user, ending, records, denials, command]) => [
      cell(id), cell(started), cell(took), cell(user), cell(ending), cell(number(records)),
      cell(number(denials), denials ? "alarm" : ""), cell(command, "long"),
    ]);

function processCells([pid, depth, title, ending, took, denials, start, end]) {
  const name = element("div", "name folded", title);
  name.onclick = () => name.classList.remove("folded");
  const command = cell(name, "command");
  command.style.paddingLeft = `${Math.min(depth, 20)}rem`;
  const bar = element("div", denials ? "bar alarm" : "bar");
  bar.style.marginLeft = `${start / 10}%`;
  bar.style.width = `${(end - start) / 10}%`;
  const denied = cell(denials ? number(denials) : "", "alarm");
  return [cell(pid), command, denied, cell(ending), cell(took), cell(bar, "track")];
}

const timeline = (rows) =>
  table(["PID", "Command", "Denied", "Status", "Took", "Timeline"], rows, processCells);

// Rows of [count, path, op, kind].
const fileUses = [
  ...data.denied.rows.map(([count, op, object]) =>
    [count, object.split(" -> ")[0], `${op} denied`, "denied"]),
  ...data.written.rows.map(([count, path, op]) => [count, path, op, "changed"]),
  ...data.run.rows.map(([count, path]) => [count, path, "run", "run"]),
  ...data.read.rows.map(([count, path]) => [count, path, "read", "read"]),
].filter(([, path]) => path.startsWith("/"));

// Splits uses by the component of their path that starts at `offset`.
function childrenOf(uses, offset) {
  const children = new Map();
  for (const use of uses) {
    const slash = use[1].indexOf("/", offset);
    const name = use[1].slice(offset, slash < 0 ? undefined : slash + 1);
    if (!children.has(name)) children.set(name, []);
    children.get(name).push(use);
  }
  return [...children].sort(([a], [b]) => (a < b ? -1 : 1));
}

function useBadges(uses, labelOf) {
  const totals = new Map();
  for (const use of uses) {
    const label = labelOf(use);
    totals.set(label, [(totals.get(label)?.[0] ?? 0) + use[0], use[3]]);
  }
  return [...totals].map(([label, [count, kind]]) =>
    element("span", `use ${kind}`, `${label} ×${number(count)}`));
}

function fileEntry(name, uses, offset, expand) {
  if (!name.endsWith("/")) {
    const badges = useBadges(uses, (use) => use[2]);
    return element("div", "entry", element("span", "name", name || "."), ...badges);
  }
  // A folder that holds nothing but one folder shares its line.
  let children = childrenOf(uses, offset + name.length);
  while (children.length === 1 && children[0][0].endsWith("/")) {
    name += children[0][0];
    children = childrenOf(uses, offset + name.length);
  }
  const badges = useBadges(uses, (use) => use[3]);
  const folder = element("details", "",
    element("summary", "entry", element("span", "name", name), ...badges));
  const fill = () => {
    folder.ontoggle = null;
    const list = element("div", "tree");
    folder.append(list, paged(list, children, ([child, itsUses]) =>
      fileEntry(child, itsUses, offset + name.length, expand)));
  };
  folder.open = expand || offset === 0;
  if (folder.open) fill();
  else folder.ontoggle = fill;
  return folder;
}

const fileTree = (uses) => [element("div", "tree", fileEntry("/", uses, 0, uses.length <= FEW_FILES))];

const sections = [
  { id: "denied", ...data.denied, draw: denialTable, none: "No denial was recorded." },
  { id: "processes", ...data.processes, draw: timeline, none: "No process was recorded." },
  {
    id: "files",
    rows: fileUses,
    omitted: data.written.omitted + data.run.omitted + data.read.omitted,
    draw: fileTree,
    none: "No file was recorded.",
  },
  { id: "peers", ...data.peers, draw: peerTable, none: "No network peer was recorded." },
  { id: "messages", ...data.messages, draw: messageTable, none: "Nothing." },
  {
    id: "sessions",
    rows: data.sessions.map((run) => [
      run.id, utc(run.started), run.took, run.user, run.ending, run.records, run.denials, run.command,
    ]),
    draw: sessionTable,
  },
];

function drawSections(filter) {
  const wanted = filter.toLowerCase();
  const matches = (row) =>
    row.some((field) => typeof field === "string" && field.toLowerCase().includes(wanted));
  for (const { id, rows, omitted, draw, none } of sections) {
    const shown = wanted ? rows.filter(matches) : rows;
    const content = shown.length ? draw(shown) : [note(rows.length ? "Nothing matches." : none)];
    if (omitted) {
      content.push(note(`${number(omitted)} more did not fit in this page; acalog has them all.`));
    }
    document.querySelector(`#${id} > div`).replaceChildren(...content);
  }
}

function drawHeader() {
  const [first] = data.sessions;
  const total = (field) => data.sessions.reduce((sum, run) => sum + run[field], 0);
  const single = data.sessions.length === 1;
  const facts = single ? [utc(first.started), first.user, first.took, first.ending] : [];
  facts.push(counted(total("records"), "record"), counted(total("denials"), "denial"));
  document.getElementById("title").textContent =
    single ? first.command : counted(data.sessions.length, "session");
  document.getElementById("facts").textContent = facts.join(" · ");
}

// A link can bring its own filter: report.html?filter=TEXT
const box = document.getElementById("filter");
box.value = new URLSearchParams(location.search).get("filter") ?? "";
box.oninput = () => drawSections(box.value);
drawHeader();
drawSections(box.value);
