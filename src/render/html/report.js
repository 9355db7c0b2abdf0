// @ts-check
// Adds keys, sorting and a filter. Every page reads well without it.
"use strict";

/**
 * @typedef {[path: string, page: string, covered: number, total: number, percent: string, branches: string,
 *   delta: string]} FileEntry
 */

const PAGES = document.body.dataset.pages ?? "";
const MOST_MATCHES = 300;

/** @type {{column: string, order: number} | undefined} */
let sorting;

function enableStepping() {
  const stops = [...document.querySelectorAll(".stop")];
  const stepper = document.getElementById("stepper");
  const position = stepper?.querySelector("output");
  if (!stepper || !position || stops.length === 0) return;
  let current = -1;
  /** @param {number} by */
  const step = (by) => {
    stops[current]?.classList.remove("current");
    current = current < 0 && by < 0 ? stops.length - 1 : (current + by + stops.length) % stops.length;
    stops[current].classList.add("current");
    stops[current].firstElementChild?.scrollIntoView({ block: "center" });
    position.textContent = `${current + 1} of ${stops.length}`;
  };
  position.textContent = `${stops.length} ${stops.length === 1 ? "place" : "places"} to test`;
  stepper.hidden = false;
  for (const button of stepper.querySelectorAll("button")) {
    button.addEventListener("click", () => step(Number(button.dataset.step)));
  }
  document.addEventListener("keydown", (event) => {
    if (event.target instanceof HTMLInputElement || event.ctrlKey || event.metaKey || event.altKey) return;
    if (event.key === "n" || event.key === "j") step(1);
    if (event.key === "p" || event.key === "k") step(-1);
  });
}

/**
 * Cells with no figure come last, whichever the direction.
 * @param {string} a
 * @param {string} b
 */
function compareCells(a, b) {
  if (!sorting) return 0;
  if (sorting.column === "name") return sorting.order * (Number(a > b) - Number(a < b));
  const [x, y] = [parseFloat(a), parseFloat(b)];
  return Number(isNaN(x)) - Number(isNaN(y)) || sorting.order * (x - y) || 0;
}

function sortTree() {
  for (const list of document.querySelectorAll("#tree, #tree details > div")) {
    const column = `.${sorting?.column}`;
    const rows = [...list.children].map((row) => ({ row, cell: row.querySelector(column)?.textContent ?? "" }));
    rows.sort((a, b) => compareCells(a.cell, b.cell)).forEach(({ row }) => list.append(row));
  }
}

/** @param {() => void} afterSorting */
function enableSorting(afterSorting) {
  for (const heading of document.querySelectorAll(".heading span:not(.bar)")) {
    const button = document.createElement("button");
    button.textContent = heading.textContent;
    heading.replaceChildren(button);
    button.addEventListener("click", () => {
      const column = heading.className;
      const firstOrder = column === "missed-count" || column === "count" ? -1 : 1;
      sorting = { column, order: sorting?.column === column ? -sorting.order : firstOrder };
      document.querySelector(".heading [data-order]")?.removeAttribute("data-order");
      button.dataset.order = String(sorting.order);
      sortTree();
      afterSorting();
    });
  }
}

/**
 * @param {FileEntry} file
 * @returns {Record<string, string>} the text of each cell, by its class
 */
function cellsOf([name, , covered, total, percent, branches, delta]) {
  return { name, percent, "missed-count": String(total - covered), count: String(total), branches, delta };
}

/**
 * @param {FileEntry} file
 * @param {Element} model a row of the tree
 */
function rowOf(file, model) {
  const row = Object.assign(document.createElement("div"), { className: "row" });
  row.append(Object.assign(document.createElement("a"), { className: "name", href: PAGES + file[1] }));
  row.append(...[...model.children].slice(1).map((cell) => cell.cloneNode(true)));
  for (const [column, text] of Object.entries(cellsOf(file))) row.querySelector(`.${column}`)?.replaceChildren(text);
  row.querySelector("rect")?.setAttribute("width", `${parseFloat(file[4]) || 0}%`);
  row.querySelector("svg")?.classList.toggle("none", file[3] === 0);
  return row;
}

/** @type {Promise<FileEntry[]> | undefined} */
let everyFile;

/** A script element, since a page opened from disk may not fetch. */
function loadFiles() {
  everyFile ??= new Promise((resolve) => {
    const script = Object.assign(document.createElement("script"), { src: `${PAGES}files.js` });
    script.addEventListener("load", () => resolve(Reflect.get(window, "gatecovFiles")));
    document.head.append(script);
  });
  return everyFile;
}

function enableFileList() {
  const ids = ["filter", "tree", "matches", "match-count"];
  const [filter, tree, matches, count] = ids.map((id) => document.getElementById(id));
  const model = tree?.querySelector(".row");
  if (!(filter instanceof HTMLInputElement) || !tree || !matches || !count || !model) return;
  const show = async () => {
    const files = filter.value.trim() ? await loadFiles() : [];
    const words = filter.value.toLowerCase().split(/\s+/).filter(Boolean);
    const found = files.filter(([path]) => words.every((word) => path.toLowerCase().includes(word)));
    const keyed = found.map((file) => ({ file, cell: cellsOf(file)[sorting?.column ?? "name"] }));
    keyed.sort((a, b) => compareCells(a.cell, b.cell));
    matches.replaceChildren(...keyed.slice(0, MOST_MATCHES).map(({ file }) => rowOf(file, model)));
    tree.hidden = words.length > 0;
    matches.hidden = !tree.hidden;
    const shown = found.length > MOST_MATCHES ? `; the first ${MOST_MATCHES} are shown` : "";
    count.textContent = tree.hidden ? `${found.length} of ${files.length} files match${shown}` : "";
  };
  filter.hidden = false;
  filter.addEventListener("input", show);
  enableSorting(show);
}

enableStepping();
enableFileList();
