"use strict";

const data = JSON.parse(document.getElementById("data").textContent);
const structs = new Map(data.structs.map((record) => [record.id, record]));
const LIST_LIMIT = 400;
const COLUMN_LIMIT = 12;
const ROW = 18;
const CHARACTER = 7.6;
const GAP = 70;

// Strings among the children become text nodes, so nothing from the binary is read as markup.
function make(tag, attributes, children = [], namespace = "http://www.w3.org/1999/xhtml") {
  const element = document.createElementNS(namespace, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  for (const child of children) element.append(child);
  return element;
}
const draw = (tag, attributes, children) =>
  make(tag, attributes, children, "http://www.w3.org/2000/svg");
const hex = (number) => `0x${number.toString(16)}`;
const count = (number, noun) => `${number} ${noun}${number === 1 ? "" : "s"}`;
const targets = (record) => record.fields.flatMap((field) => field.links);

// The structs that point to the chosen one, then itself, then two steps of those it points to.
function columnsAround(record) {
  const seen = new Set([record.id]);
  const column = (ids) => {
    const fresh = [...new Set(ids)].filter((id) => !seen.has(id)).slice(0, COLUMN_LIMIT);
    fresh.forEach((id) => seen.add(id));
    return fresh.map((id) => structs.get(id));
  };
  const next = column(targets(record));
  const sources = data.structs.filter((other) => targets(other).includes(record.id));
  const before = column(sources.map((other) => other.id));
  return [before, [record], next, column(next.flatMap(targets))].filter((some) => some.length);
}

// Each box shows only the fields that lead to another box.
function layOut(columns) {
  const shown = new Set(columns.flat().map((record) => record.id));
  const boxes = new Map();
  let x = GAP / 2;
  for (const column of columns) {
    let [y, widest] = [ROW, 0];
    for (const record of column) {
      const fields = record.fields.filter((field) => field.links.some((id) => shown.has(id)));
      const rows = [record.name, ...fields.map((field) => `${hex(field.offset)} ${field.name}`)];
      const width = Math.max(...rows.map((row) => row.length)) * CHARACTER + 16;
      boxes.set(record.id, { record, fields, rows, x, y, width, height: rows.length * ROW + 6 });
      y += (rows.length + 1) * ROW + 6;
      widest = Math.max(widest, width);
    }
    x += widest + GAP;
  }
  return boxes;
}

function arrow(from, row, to) {
  const [y1, y2] = [from.y + (row + 1.6) * ROW, to.y + 0.6 * ROW];
  const x1 = to.x < from.x ? from.x : from.x + from.width;
  const x2 = to.x > from.x ? to.x : to.x + to.width;
  const [bend1, bend2] = [to.x < from.x ? -40 : 40, to.x > from.x ? -40 : 40];
  const d = `M${x1} ${y1} C${x1 + bend1} ${y1} ${x2 + bend2} ${y2} ${x2} ${y2}`;
  return draw("path", { d, "marker-end": "url(#head)", opacity: to.x < from.x ? 0.35 : 0.9 });
}

function graph(record) {
  const boxes = layOut(columnsAround(record));
  const all = [...boxes.values()];
  const arrows = all.flatMap((box) =>
    box.fields.flatMap((field, row) =>
      field.links.filter((id) => boxes.has(id)).map((id) => arrow(box, row, boxes.get(id)))));
  const nodes = all.map(({ record: { id }, rows, x, y, width, height }) => {
    const text = (row, index) =>
      draw("text", { x: x + 8, y: y + (index + 0.85) * ROW, class: index ? "" : "title" }, [row]);
    const frame = draw("rect", { x, y, width, height, rx: 4 });
    const attributes = { href: `#struct-${id}`, class: id === record.id ? "chosen" : "" };
    return draw("a", attributes, [frame, ...rows.map(text)]);
  });
  const tip = { id: "head", orient: "auto", refX: 7, refY: 3, markerWidth: 8, markerHeight: 6 };
  const head = draw("marker", tip, [draw("path", { d: "M0 0 L7 3 L0 6 z" })]);
  const width = Math.max(...all.map((box) => box.x + box.width)) + GAP;
  const height = Math.max(...all.map((box) => box.y + box.height)) + ROW;
  return make("div", { id: "graph" }, [draw("svg", { width, height }, [head, ...arrows, ...nodes])]);
}

function fieldRow(field) {
  const instruction = (address) => {
    const [owner, text] = data.instructions[address];
    return `${address}  ${(text ?? "").padEnd(44)} ${owner ?? ""}`;
  };
  const uses = make("small", {}, [count(field.evidence.length, "instruction")]);
  const summary = make("summary", {}, [make("b", {}, [hex(field.offset)]), field.text, uses]);
  const evidence = field.evidence.map(instruction).join("\n") || "From a hint.";
  return make("details", {}, [summary, make("pre", {}, [evidence])]);
}

function structPage(record) {
  const user = (symbol, index) =>
    symbol.links.includes(record.id)
      ? [make("code", {}, [make("a", { href: `#symbol-${index}` }, [symbol.text])])]
      : [];
  return [
    make("h1", {}, [`struct ${record.name} `, make("small", {}, [count(record.size, "byte")])]),
    graph(record),
    make("h2", {}, ["Fields: open one for its evidence"]),
    ...record.fields.map(fieldRow),
    make("h2", {}, ["Used by"]),
    ...data.symbols.flatMap(user),
  ];
}

function symbolPage(symbol) {
  const link = (id) =>
    make("code", {}, [make("a", { href: `#struct-${id}` }, [`struct ${structs.get(id).name}`])]);
  return [
    make("h1", {}, [`${symbol.name} `, make("small", {}, [symbol.address])]),
    make("code", {}, [symbol.text]),
    ...(symbol.links.length ? [make("h2", {}, ["Structs"])] : []),
    ...[...new Set(symbol.links)].map(link),
  ];
}

function conflictsPage() {
  const entry = (text) => {
    const [first, ...core] = text.split("\n");
    return make("details", {}, [make("summary", {}, [first]), make("pre", {}, [core.join("\n")])]);
  };
  return [make("h1", {}, ["Relaxed constraints"]), ...data.conflicts.map(entry)];
}

const bySize = [...data.structs].sort((a, b) => b.fields.length - a.fields.length);
const entry = (href, name, note, words) =>
  ({ href, name, note, words: [name, ...words].join(" ").toLowerCase() });
const sections = {
  Conflicts: data.conflicts.length
    ? [entry("#conflicts", "Relaxed constraints", `${data.conflicts.length}`, [])]
    : [],
  Structs: bySize.map(({ id, name, fields }) => {
    const words = fields.flatMap((field) => [field.text, ...field.evidence]);
    return entry(`#struct-${id}`, name, count(fields.length, "field"), words);
  }),
  "Functions and globals": data.symbols.map(({ name, address, text }, index) =>
    entry(`#symbol-${index}`, name, address, [address, text])),
};
const place = () => location.hash || sections.Structs[0]?.href || "#symbol-0";

function showList() {
  const query = document.getElementById("search").value.trim().toLowerCase();
  const link = ({ href, name, note }) => {
    const attributes = href === place() ? { href, "aria-current": "page" } : { href };
    return make("a", attributes, [make("span", {}, [name]), make("small", {}, [note])]);
  };
  const items = Object.entries(sections).flatMap(([title, entries]) => {
    const found = entries.filter(({ words }) => words.includes(query));
    const rest = found.length - LIST_LIMIT;
    const more = rest > 0 ? [make("p", {}, [`${rest} more: search to narrow`])] : [];
    const heading = make("h2", {}, [`${title} (${found.length})`]);
    return found.length ? [heading, ...found.slice(0, LIST_LIMIT).map(link), ...more] : [];
  });
  const list = make("div", {}, items.length ? items : [make("p", {}, ["Nothing matches."])]);
  document.getElementById("list").replaceChildren(list);
}

function show() {
  const [kind, number] = place().slice(1).split("-");
  const [record, symbol] = [structs.get(Number(number)), data.symbols[Number(number)]];
  let page = [make("p", {}, ["Choose a struct or a function."])];
  if (kind === "struct" && record) page = structPage(record);
  if (kind === "symbol" && symbol) page = symbolPage(symbol);
  if (kind === "conflicts") page = conflictsPage();
  document.getElementById("main").replaceChildren(make("div", {}, page));
  document.getElementById("main").scrollTop = 0;
  showList();
}

document.getElementById("search").addEventListener("input", showList);
addEventListener("hashchange", show);
show();
