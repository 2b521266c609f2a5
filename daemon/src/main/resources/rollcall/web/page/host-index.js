// Searches and sorts the hosts.

import { allAddresses, linkName } from "./format.js";

/**
 * @typedef {import("./api.js").Host} Host
 *
 * @typedef {object} Entry
 * @property {Host} host
 * @property {string} key What finds this host and no other.
 * @property {string} [text] All that a search looks at, from the first search on.
 */

const COLLATOR = new Intl.Collator("en", { numeric: true });

/**
 * What each column sorts by. A host with nothing there goes last.
 *
 * @type {Map<string, (entry: Entry) => string>}
 */
export const SORT_KEYS = new Map([
  ["name", ({ host }) => host.fqdn ?? ""],
  ["address", ({ host }) => addressOrder(mainAddresses(host)[0]?.address ?? "")],
  ["device", ({ host }) => `${host.vendor ?? ""} ${host.model ?? ""}`.trim()],
  ["link", ({ host }) => links(host).join(" ")],
  ["presence", ({ host }) => (host.present ? "0" : `1 ${Number.MAX_SAFE_INTEGER - Date.parse(host.last_seen)}`)],
]);

/**
 * Text that collates as the addresses' numbers do, IPv4 first.
 *
 * @param {string} address
 */
function addressOrder(address) {
  if (!address.includes(":")) {
    return address && `4 ${address}`;
  }
  const zeros = ":0".repeat(8 - address.split(":").filter(Boolean).length);
  const groups = address.replace("::", `${zeros}:`).split(":").filter(Boolean);
  return `6 ${groups.map((group) => parseInt(group, 16)).join(" ")}`;
}

/**
 * @param {Host[]} hosts
 * @returns {Entry[]}
 */
export function index(hosts) {
  /** @type {Map<string, number>} */
  const machines = new Map();
  hosts.forEach(({ mac }) => machines.set(mac, (machines.get(mac) ?? 0) + 1));
  // A MAC outlasts a rename, but several machines can share one.
  return hosts.map((host) => ({
    host,
    key: machines.get(host.mac) === 1 ? host.mac : host.fqdn ?? allAddresses(host)[0]?.address ?? host.mac,
  }));
}

/**
 * The published addresses, or else the best other one.
 *
 * @param {Host} host
 */
export function mainAddresses(host) {
  const all = allAddresses(host);
  const published = all.filter((address) => address.published);
  const routable = all.filter((address) => address.kind !== "link-local");
  return published.length > 0 ? published : [...routable, ...all].slice(0, 1);
}

/** @param {Host} host */
export function links(host) {
  return [...new Set(allAddresses(host).map(linkName))];
}

/**
 * All that a search looks at, in lower case.
 *
 * @param {Entry} entry
 */
export function searchText(entry) {
  if (entry.text === undefined) {
    const { host } = entry;
    const facts = [host.fqdn, host.claimed, host.mac, host.mac.replace(/:/g, ""), host.vendor, host.model];
    const addresses = allAddresses(host).map(({ address }) => address);
    entry.text = [...facts, ...links(host), ...addresses].join(" ").toLowerCase();
  }
  return entry.text;
}

/**
 * @param {Entry[]} entries
 * @param {string} column
 * @param {boolean} descending
 */
export function sorted(entries, column, descending) {
  const keyOf = SORT_KEYS.get(column) ?? (() => "");
  return entries
    .map((entry) => ({ entry, key: keyOf(entry) }))
    .sort((a, b) => Number(!a.key) - Number(!b.key) || (descending ? -1 : 1) * COLLATOR.compare(a.key, b.key))
    .map(({ entry }) => entry);
}

/**
 * A word as it was typed, and as the daemon would spell it if it is a MAC, an IPv6 address or a
 * name with a final dot.
 *
 * @param {string} word
 */
function spellings(word) {
  if (/^([\da-f]{2}-){2,5}[\da-f]{2}$|^([\da-f]{4}\.){2}[\da-f]{4}$/.test(word)) {
    return [word, word.replace(/[-.]/g, "")];
  }
  try {
    return [word, new URL(`http://[${word}]`).hostname.slice(1, -1)];
  } catch {
    return [word, word.replace(/([a-z])\.$/, "$1")];
  }
}

/**
 * For each word of a search, a test of whether a text in lower case has it.
 *
 * @param {string} search
 * @returns {((text: string) => boolean)[]}
 */
export function wordTests(search) {
  return search
    .toLowerCase()
    .split(/\s+/)
    .filter(Boolean)
    .map(spellings)
    .map((all) => (text) => all.some((spelling) => text.includes(spelling)));
}
