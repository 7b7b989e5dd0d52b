// Contents, sorting and derivations. The words are in explore.html. Users' text goes in as text, never as HTML.
"use strict";

const all = (selector, within = document) => [...within.querySelectorAll(selector)];
const copyOf = (id) => document.getElementById(id).content.firstElementChild.cloneNode(true);
const SUPERSCRIPTS = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻", DIGITS = "0123456789-";
const translate = (text, from, to) => [...text].map((sign) => to[from.indexOf(sign)] ?? sign).join("");

function asButton(element, className) {
  const button = Object.assign(document.createElement("button"), { type: "button", className });
  button.append(...element.childNodes);
  element.append(button);
  return button;
}

function setUpContents() {
  const nav = document.querySelector("nav"), toggle = document.querySelector(".to-contents");
  if (!nav) return toggle.remove();
  const show = (isOpen) => toggle.setAttribute("aria-expanded", nav.classList.toggle("open", isOpen));
  show(false);
  toggle.addEventListener("click", (event) => {
    event.preventDefault();
    show(!nav.classList.contains("open"));
    if (nav.classList.contains("open")) (nav.querySelector("[aria-current]") ?? nav.querySelector("a")).focus();
  });
  nav.addEventListener("click", (event) => event.target.closest("a") && show(false));
  nav.addEventListener("keydown", (event) => event.key === "Escape" && (show(false), toggle.focus()));

  const links = all("a[href^='#']", nav), headings = links.map((link) => document.getElementById(link.hash.slice(1)));
  addEventListener("scroll", () => {
    if (nav.classList.contains("open")) return;
    const current = links[headings.findLastIndex((heading) => heading?.getBoundingClientRect().top < 80)];
    if (current?.hasAttribute("aria-current")) return;
    nav.querySelector("[aria-current]")?.removeAttribute("aria-current");
    current?.setAttribute("aria-current", "location");
    if (current && getComputedStyle(nav).position === "fixed") current.scrollIntoView({ block: "nearest" });
  }, { passive: true });
}

const NUMBER = /^(?:[✓✗△○] \D*|[<>≤≥≈] ?)?([-+]?\d[\d,]*(?:\.\d+)?(?:e[-+]?\d+)?)(?: ?× ?10([⁰¹²³⁴-⁹⁻]+))?(.*)$/;
const SECONDS = { s: 1, min: 60, h: 3600 };
const collator = new Intl.Collator("en", { numeric: true });

// Numbers come first, then words, then cells with no value.
function sortKey(cell) {
  const text = (cell?.textContent ?? "").replaceAll("\u200b", "").replaceAll("−", "-").replace(/\s+/g, " ").trim();
  const [, digits, power, rest] = NUMBER.exec(text) ?? [];
  if (!digits) return { rank: text === "" || text === "–" ? 2 : 1, number: 0, text };
  const number = Number(digits.replaceAll(",", "") + (power ? `e${translate(power, SUPERSCRIPTS, DIGITS)}` : ""));
  // A margin is sorted as the risk over its TLS.
  const margin = { "times under": 1 / number, "% under": 1 - number / 100, "% over": 1 + number / 100 }[rest.trim()];
  return { rank: 0, number: margin ?? number * (SECONDS[rest.trim()] ?? 1), text };
}

function cellAt(row, column) {
  let end = 0;
  return [...row.cells].find((cell) => (end += cell.colSpan) > column);
}

function makeSortable(table) {
  const [body] = table.tBodies, headings = [...(table.tHead?.rows[0]?.cells ?? [])];
  if (table.tBodies.length !== 1 || table.tHead?.rows.length !== 1 || table.querySelector("[rowspan]")) return;
  const last = [...body.rows].filter((row) => row.matches(".total, .others"));
  const printed = [...body.rows], rows = printed.filter((row) => !last.includes(row));
  // A row with no first cell continues the row above, and would lose its meaning elsewhere.
  if (rows.length < 2 || rows.some((row) => !row.cells[0]?.textContent.trim())) return;
  let end = 0;
  for (const heading of headings) {
    const column = (end += heading.colSpan) - heading.colSpan;
    heading.scope = "col";
    if (!heading.textContent.trim()) continue;
    asButton(heading, "sorts").addEventListener("click", () => {
      const order = { ascending: "descending", descending: "none" }[heading.getAttribute("aria-sort")] ?? "ascending";
      headings.forEach((each) => each.removeAttribute("aria-sort"));
      const status = document.getElementById("sorted"), sign = order === "ascending" ? 1 : -1;
      status.textContent = `${heading.textContent}: ${status.dataset[order]}`;
      if (order === "none") return body.append(...printed);
      heading.setAttribute("aria-sort", order);
      const keyed = rows.map((row) => ({ row, ...sortKey(cellAt(row, column)) }));
      keyed.sort((a, b) => a.rank - b.rank || sign * (a.number - b.number || collator.compare(a.text, b.text)));
      body.append(...keyed.map((each) => each.row), ...last);
    });
  }
}

async function unpack(base64) {
  const bytes = Uint8Array.from(atob(base64), (sign) => sign.charCodeAt(0));
  return new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json();
}

function shown(value) {
  if (Array.isArray(value)) return value.map(shown).join(", ");
  if (typeof value !== "number") return String(value);
  if (value === 0 || (Math.abs(value) >= 1e-3 && Math.abs(value) < 1e9)) {
    return Math.abs(value) >= 1e4 ? Math.round(value).toLocaleString("en") : String(Number(value.toPrecision(5)));
  }
  const [digits, power] = value.toExponential(4).split("e");
  return `${Number(digits)} × 10${translate(String(Number(power)), DIGITS, SUPERSCRIPTS)}`;
}

function setUpDerivations(data) {
  const dialog = document.getElementById("derivation"), [locations, cases] = all("select", dialog);
  const titles = new Map(data.titles), equations = new Map(data.equations), termsByCase = new Map();
  // A case holds only the terms that differ from those of the base case, which comes first.
  for (const [name, byLocation] of data.cases) {
    termsByCase.set(name, new Map(byLocation.map(([location, terms, settings]) => {
      const base = (location !== data.region && termsByCase.get("")?.get(location)?.terms) || [];
      return [location, { terms: new Map([...base, ...terms]), settings: new Map(settings) }];
    })));
  }
  const termOf = (name, location, inCase) => termsByCase.get(inCase)?.get(location)?.terms.get(name);

  // Inputs are added when a term is opened: the whole tree may have millions of branches.
  function expandable(details, children) {
    details.addEventListener("toggle", () => children().forEach((child) => details.lastElementChild.append(child)), { once: true });
    return details;
  }

  function branch(name, location, more = {}) {
    const term = termOf(name, location, cases.value);
    if (!term) return copyOf("no-term");
    const details = copyOf("term"), value = shown(term.value);
    const facts = {
      ...term, ...more, name, value, title: titles.get(name), [term.origin]: true, [term.basis]: true,
      exact: typeof term.value === "number" && Number(term.value.toPrecision(5)) !== term.value && String(term.value),
    };
    all("[data-if]", details).forEach((element) => facts[element.dataset.if] || element.remove());
    for (const element of all("[data-shows]", details)) {
      if (element.tagName === "IMG") Object.assign(element, { src: equations.get(term.equation), alt: term.equation });
      else element.textContent = String(facts[element.dataset.shows] ?? "").replace(/[\u202a-\u202e\u2066-\u2069]/g, "");
    }
    details.dataset.name = name;
    return expandable(details, () => {
      const settings = termsByCase.get(cases.value).get(location).settings.get(term.counted_by) ?? [];
      return [
        ...term.inputs.map((input) => branch(input, location)),
        ...(term.weights ?? []).map(([at, hours]) => branch(name, at, { location: at, flight_time: shown(hours) })),
        ...(settings.length ? [expandable(copyOf("settings"), () => settings.map((input) => branch(input, location)))] : []),
      ];
    });
  }

  let opened;
  function show(location) {
    const names = [...termsByCase.get(cases.value).keys()];
    locations.replaceChildren(...[...new Set([...names, location])].map((name) => new Option(name, name, false, name === location)));
    locations.parentElement.hidden = locations.length < 2;
    dialog.querySelector(".tree").replaceChildren(Object.assign(branch(opened, location), { open: true }));
  }
  cases.append(...[...termsByCase.keys()].map((name) => new Option(name || cases.dataset.base, name)));
  cases.parentElement.hidden = cases.length < 2;
  dialog.addEventListener("change", () => show(locations.value));
  dialog.addEventListener("click", (event) => event.target === dialog && dialog.close());

  for (const figure of all("[data-term][data-location]")) {
    const { term, case: inCase = "" } = figure.dataset;
    const location = figure.dataset.location || termsByCase.get(inCase)?.keys().next().value;
    if (!termOf(term, location, inCase)) continue;
    const button = asButton(figure, "opens");
    button.setAttribute("aria-haspopup", "dialog");
    button.addEventListener("click", () => {
      [opened, cases.value] = [term, inCase];
      show(location);
      dialog.showModal();
    });
  }
  document.querySelector(".opens")?.closest("table, p")?.after(copyOf("hint"));
}

setUpContents();
all("main table").forEach(makeSortable);
unpack(document.getElementById("term-data").textContent).then(setUpDerivations);
