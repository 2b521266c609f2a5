// One host: its facts, the reasons for its name and addresses, and its timeline.

import { Refusal, fetchHistory, fetchHost, orRefusal } from "./api.js";
import { byId, element, printable, table, update } from "./dom.js";
import { allAddresses, dateTime, linkName, presence, sentence } from "./format.js";
import { timeline } from "./timeline.js";

const HOUR_MILLIS = 3600000;

/** A history can be long, so while the host stays as it is, it is read only this often. */
const HISTORY_REFRESH_MILLIS = 30000;

const title = byId("host-title", HTMLElement);
const details = byId("details", HTMLElement);
const period = byId("period", HTMLSelectElement);

let shownKey = "";

/** @type {import("./api.js").HostHistory | Refusal | null} */
let spans = null;
let spansRead = { at: 0, hostState: "" };

/** @param {string} key a name, MAC or address */
export function openHost(key) {
  shownKey = key;
  spans = null;
  setTitle(key);
  update(details, []);
  renderTimeline();
  title.focus();
}

export async function refreshHost() {
  const key = shownKey;
  const host = await orRefusal(fetchHost(key));
  if (key !== shownKey) {
    return;
  }
  if (host instanceof Refusal) {
    setTitle(key);
    update(details, [element("p", { class: "dim" }, sentence(host.message))]);
  } else {
    setTitle(host.fqdn ?? host.mac);
    update(details, [facts(host), element("h2", {}, "Addresses"), addresses(host)]);
  }
  const hostState = JSON.stringify({ ...host, last_seen: null });
  if (spans === null || hostState !== spansRead.hostState || Date.now() > spansRead.at + HISTORY_REFRESH_MILLIS) {
    const latest = await orRefusal(fetchHistory(key));
    if (key !== shownKey) {
      return;
    }
    spans = latest;
    spansRead = { at: Date.now(), hostState };
  }
  renderTimeline();
}

/** @param {string} name */
function setTitle(name) {
  update(title, [name]);
  document.title = `${printable(name)} – rollcall`;
}

function renderTimeline() {
  update(
    byId("timeline", HTMLElement),
    spans === null || spans instanceof Refusal
      ? [element("p", { class: "dim" }, spans ? sentence(spans.message) : "Loading…")]
      : timeline(spans, Number(period.value) * HOUR_MILLIS),
  );
}

/** @param {import("./api.js").Host} host */
function facts(host) {
  /** @type {[string, import("./dom.js").Child][]} */
  const all = [
    [host.name ? "Why this name" : "Why it has no name", host.reason ?? null],
    ["Presence", presence(host)],
    ["MAC", element("span", { class: "code" }, host.mac)],
    ["Calls itself", host.claimed],
    ["Vendor", host.vendor],
    ["Model", host.model],
    ["First seen", dateTime(host.first_seen)],
    ["Last seen", dateTime(host.last_seen)],
  ];
  return element(
    "dl",
    { class: "panel" },
    ...all.map(([term, value]) => value && element("div", {}, element("dt", {}, term), element("dd", {}, value))),
  );
}

/** @param {import("./api.js").Host} host */
function addresses(host) {
  const all = allAddresses(host);
  if (all.length === 0) {
    return element("p", { class: "dim" }, "It has no address now.");
  }
  return table(
    "addresses",
    ["Address", "Kind", "Link", "In DNS", "Why"],
    all.map((own) => [
      element("span", { class: "code" }, own.address),
      own.kind,
      linkName(own),
      element("span", own.published ? {} : { class: "dim" }, own.published ? "Published" : "Not published"),
      own.reason ?? null,
    ]),
  );
}

period.addEventListener("change", renderTimeline);
