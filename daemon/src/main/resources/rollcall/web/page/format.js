// How times, messages and a host's facts are written, in the table and in a host's view.

import { element } from "./dom.js";

/** @typedef {import("./api.js").Host} Host */

/** @param {number} value */
function twoDigits(value) {
  return String(value).padStart(2, "0");
}

/**
 * In the reader's time zone, as 2026-01-05 08:00:00.
 *
 * @param {string | number} time
 */
export function dateTime(time) {
  const date = new Date(time);
  const day = [date.getFullYear(), date.getMonth() + 1, date.getDate()];
  const clock = [date.getHours(), date.getMinutes(), date.getSeconds()];
  return `${day.map(twoDigits).join("-")} ${clock.map(twoDigits).join(":")}`;
}

/** @param {number} millis */
export function duration(millis) {
  const minutes = Math.floor(millis / 60000);
  if (minutes < 1) {
    return "<1 min";
  }
  if (minutes < 120) {
    return `${minutes} min`;
  }
  return minutes < 48 * 60 ? `${Math.floor(minutes / 60)} h` : `${Math.floor(minutes / 1440)} days`;
}

/**
 * @param {number} count
 * @param {string} noun
 */
export function counted(count, noun) {
  return `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;
}

/**
 * One of the daemon's messages, with a capital unless it starts with a name.
 *
 * @param {string} message
 */
export function sentence(message) {
  return message.replace(/^(?!rollcall)[a-z](?=[a-z]* )/, (first) => first.toUpperCase());
}

/**
 * The URL of a host's view.
 *
 * @param {string} key a name, MAC or address
 */
export function hostUrl(key) {
  return `#host=${encodeURIComponent(key).replace(/%3A/g, ":")}`;
}

/** @param {Host} host */
export function allAddresses(host) {
  return [...host.ipv4_addresses, ...host.addresses];
}

/** @param {import("./api.js").Address} address */
export function linkName({ agent, link }) {
  return agent === "local" ? link : `${agent}/${link}`;
}

/** @param {Host} host */
export function presence(host) {
  return element("span", { class: host.present ? "present" : "away" }, host.present ? "Present" : "Away");
}

/** @param {Host} host */
export function absence(host) {
  return `for ${duration(Date.now() - Date.parse(host.last_seen))}`;
}
