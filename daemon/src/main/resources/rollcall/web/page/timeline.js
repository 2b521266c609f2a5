// Draws spans of presence and of addresses as bars, and lists them as text.

import { element, table } from "./dom.js";
import { counted, dateTime, duration, hostUrl } from "./format.js";

/** @typedef {import("./api.js").Span} Span */

const SHORTEST_PERIOD_MILLIS = 60000;
const NOT_KEPT = "No history is kept, as resolver.history is 0s.";
const SPAN_LIMIT = 500;
const GRID_LINES = ["25%", "50%", "75%"];

/** In percent, so that a short span still shows. */
const NARROWEST_BAR = 0.4;

/**
 * @param {import("./api.js").HostHistory} answer
 * @param {number} longest how far back to go, in milliseconds
 * @returns {import("./dom.js").Child[]}
 */
export function timeline(answer, longest) {
  const all = [answer.presence, answer.history].flatMap((newestFirst) => newestFirst.slice(0, SPAN_LIMIT));
  // The router's clock may be ahead of the reader's.
  const end = Math.max(Date.now(), ...all.map((span) => Date.parse(span.until ?? span.from)));
  const earliest = Math.min(end - SHORTEST_PERIOD_MILLIS, ...all.map((span) => Date.parse(span.from)));
  const start = Number.isFinite(longest) ? end - longest : earliest;
  const spans = all.filter((span) => span.until === null || Date.parse(span.until) >= start);
  if (spans.length === 0) {
    return [element("p", { class: "dim" }, answer.kept_seconds === 0 ? NOT_KEPT : "The history has nothing here.")];
  }
  const severalHosts = spans.some((span) => span.mac !== spans[0]?.mac);
  const truncated = answer.truncated || all.length < answer.presence.length + answer.history.length;
  const times = [start, (start + end) / 2].map((time) => dateTime(time).slice(0, -3));
  return [
    element(
      "div",
      { class: "panel chart", role: "img", "aria-label": "Presence and addresses over time, as in the list below." },
      ...byLine(spans).flatMap((line) => [label(line[0], severalHosts), bars(line, start, end)]),
      element("div", { class: "axis dim" }, ...[...times, "now"].map((time) => element("span", {}, time))),
    ),
    truncated && element("p", { class: "dim" }, "Only the newest spans are shown; rollcall history has more."),
    element(
      "details",
      { "data-key": "spans" },
      element("summary", {}, `List of ${counted(spans.length, "span")}`),
      list(spans, end),
    ),
  ];
}

/**
 * One line for each host's presence, and for each address of each host.
 *
 * @param {Span[]} spans
 */
function byLine(spans) {
  /** @type {Map<string, [Span, ...Span[]]>} */
  const lines = new Map();
  for (const span of spans) {
    const key = `${span.mac} ${span.address}`;
    const line = lines.get(key);
    if (line) {
      line.push(span);
    } else {
      lines.set(key, [span]);
    }
  }
  return [...lines.values()];
}

/**
 * @param {Span} span
 * @param {boolean} severalHosts
 */
function label(span, severalHosts) {
  return element(
    "div",
    {},
    element("span", span.address ? { class: "code" } : {}, span.address ?? "Present"),
    element("span", { class: "dim" }, ` ${(severalHosts ? span.name ?? span.mac : span.kind) ?? ""}`),
  );
}

/**
 * @param {Span[]} spans
 * @param {number} start
 * @param {number} end
 */
function bars(spans, start, end) {
  const percent = (/** @type {string} */ time) => Math.max(0, (100 * (Date.parse(time) - start)) / (end - start));
  return element(
    "svg",
    {},
    ...GRID_LINES.map((x) => element("line", { x1: x, x2: x, y1: "0", y2: "100%" })),
    ...spans.map((span) => {
      const left = Math.min(percent(span.from), 100 - NARROWEST_BAR);
      const width = Math.max((span.until ? percent(span.until) : 100) - left, NARROWEST_BAR);
      const box = { x: `${left.toFixed(2)}%`, width: `${width.toFixed(2)}%`, y: "25%", height: "50%", rx: "2" };
      return element(
        "rect",
        { class: span.address ? "held" : "here", ...box },
        element("title", {}, `${span.name ?? span.mac}: ${dateTime(span.from)} to ${until(span)}`),
      );
    }),
  );
}

/** @param {Span} span */
function until(span) {
  return span.until ? dateTime(span.until) : "now";
}

/**
 * @param {Span[]} spans
 * @param {number} end
 */
function list(spans, end) {
  return table(
    "spans",
    ["What", "Host", "From", "Until", "For"],
    [...spans]
      .sort((a, b) => Date.parse(b.from) - Date.parse(a.from))
      .map((span) => [
        label(span, false),
        element("a", { href: hostUrl(span.mac) }, span.name ?? span.mac),
        dateTime(span.from),
        until(span),
        duration((span.until ? Date.parse(span.until) : end) - Date.parse(span.from)),
      ]),
  );
}
