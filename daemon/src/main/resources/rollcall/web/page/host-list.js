// The table of hosts. Its search, filter and order are kept in the URL.

import { Refusal, fetchHosts, orRefusal } from "./api.js";
import { byId, element, update } from "./dom.js";
import { absence, allAddresses, counted, dateTime, hostUrl, presence, sentence } from "./format.js";
import { SORT_KEYS, index, links, mainAddresses, searchText, sorted, wordTests } from "./host-index.js";

/** @typedef {import("./host-index.js").Entry} Entry */

/** Rows are made only as the reader nears the end of the table. */
const ROWS_AT_A_TIME = 100;

const search = byId("search", HTMLInputElement);
const show = byId("show", HTMLSelectElement);
const count = byId("count", HTMLElement);
const more = byId("more", HTMLButtonElement);

let column = "name";
let descending = false;
let rowLimit = ROWS_AT_A_TIME;

/** @type {import("./api.js").Host[] | Refusal | null} */
let answer = null;

/** @type {Entry[]} */
let entries = [];

/** @type {Entry[]} */
let inOrder = [];

/** The URL of the list as it is now. */
export function listUrl() {
  const sort = `${descending ? "-" : ""}${column}`;
  const state = { q: search.value, show: show.value, sort: sort === "name" ? "" : sort };
  return `#${new URLSearchParams(Object.entries(state).filter(([, value]) => value))}`;
}

/** @param {URLSearchParams} state */
export function openList(state) {
  const sort = state.get("sort") ?? "";
  search.value = state.get("q") ?? "";
  show.value = state.get("show") ?? "";
  show.selectedIndex = Math.max(0, show.selectedIndex);
  descending = sort.startsWith("-");
  column = [...SORT_KEYS.keys()].find((key) => [key, `-${key}`].includes(sort)) ?? "name";
  inOrder = sorted(entries, column, descending);
  document.title = "rollcall";
  render();
}

export async function refreshList() {
  const latest = await orRefusal(fetchHosts());
  if (latest !== answer) {
    answer = latest;
    entries = latest instanceof Refusal ? [] : index(latest);
    inOrder = sorted(entries, column, descending);
  }
  render();
}

function render() {
  if (answer === null) {
    update(count, ["Loading…"]);
    return;
  }
  const words = wordTests(search.value);
  const matching = inOrder.filter(
    (entry) =>
      show.value !== (entry.host.present ? "away" : "present") && words.every((has) => has(searchText(entry))),
  );
  const present = matching.filter(({ host }) => host.present).length.toLocaleString("en");
  const part = matching.length < entries.length ? `${matching.length.toLocaleString("en")} of ` : "";
  update(count, [entries.length > 0 && `${part}${counted(entries.length, "host")}, ${present} present`]);
  for (const key of SORT_KEYS.keys()) {
    const order = descending ? "descending" : "ascending";
    byId(`by-${key}`, HTMLElement).setAttribute("aria-sort", key === column ? order : "none");
  }
  update(byId("rows", HTMLElement), matching.slice(0, rowLimit).map((entry) => row(entry, words)));
  update(byId("empty", HTMLElement), matching.length > 0 ? [] : emptyState());
  byId("hosts", HTMLElement).hidden = matching.length === 0;
  more.hidden = matching.length <= rowLimit;
}

/**
 * @param {Entry} entry
 * @param {((text: string) => boolean)[]} words
 */
function row({ host, key }, words) {
  const zone = host.fqdn?.slice(host.name?.length) ?? "";
  return element(
    "tr",
    { "data-key": key },
    element(
      "th",
      { scope: "row" },
      element("a", { href: hostUrl(key) }, host.name ?? "(no name)", element("span", { class: "zone" }, zone)),
      element("div", { class: "code dim" }, host.mac),
    ),
    element("td", {}, ...addressLines(host, words)),
    element(
      "td",
      {},
      host.vendor && element("div", {}, host.vendor),
      host.model && element("div", { class: "dim" }, host.model),
    ),
    element("td", {}, ...links(host).map((link) => element("div", {}, link))),
    element(
      "td",
      {},
      presence(host),
      !host.present && element("div", { class: "dim", title: dateTime(host.last_seen) }, absence(host)),
    ),
  );
}

/**
 * A host's main addresses and those that the search has found, and a count of the rest.
 *
 * @param {import("./api.js").Host} host
 * @param {((text: string) => boolean)[]} words
 */
function addressLines(host, words) {
  const addresses = mainAddresses(host);
  const all = allAddresses(host);
  const shown = all.filter((own) => addresses.includes(own) || words.some((has) => has(own.address)));
  const lines = shown.map(({ address, published }) =>
    element("div", {}, element("span", { class: published ? "code" : "code dim" }, address)),
  );
  if (shown.length < all.length) {
    const title = "Further addresses, which are not published";
    lines[lines.length - 1]?.append(" ", element("span", { class: "count", title }, `+${all.length - shown.length}`));
  }
  return lines;
}

function emptyState() {
  if (answer instanceof Refusal) {
    return [element("h2", {}, "There is no table of hosts"), element("p", {}, sentence(answer.message))];
  }
  if (entries.length === 0) {
    return [
      element("h2", {}, "No hosts yet"),
      element("p", {}, "A host appears here a few seconds after it joins a watched link, or sends anything on it."),
      element("p", {}, "If none does, run ", element("code", {}, "sudo rollcall check"), "."),
    ];
  }
  const wanted = search.value.trim();
  return [
    element("h2", {}, wanted ? `No host matches “${wanted}”` : `No host is ${show.value}`),
    /^\S+$/.test(wanted) && element("p", {}, element("a", { href: hostUrl(wanted) }, "Look for it in the history")),
  ];
}

function onChoice() {
  rowLimit = ROWS_AT_A_TIME;
  render();
  history.replaceState(null, "", listUrl());
}

function showMore() {
  rowLimit += ROWS_AT_A_TIME;
  render();
}

search.addEventListener("input", onChoice);
show.addEventListener("change", onChoice);
more.addEventListener("click", showMore);
new IntersectionObserver((changes) => changes.some((change) => change.isIntersecting) && showMore(), {
  rootMargin: "600px",
}).observe(more);

for (const key of SORT_KEYS.keys()) {
  byId(`by-${key}`, HTMLElement).addEventListener("click", () => {
    descending = key === column && !descending;
    column = key;
    inOrder = sorted(entries, column, descending);
    onChoice();
  });
}

document.addEventListener("keydown", (event) => {
  if (event.key === "/" && event.target !== search && search.offsetParent && !event.ctrlKey && !event.metaKey) {
    event.preventDefault();
    search.select();
    search.focus();
  }
});
