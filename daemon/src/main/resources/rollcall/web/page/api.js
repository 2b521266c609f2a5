// The daemon's JSON, and how to ask for it.

/**
 * @typedef {object} Address
 * @property {string} address
 * @property {string} kind
 * @property {boolean} published
 * @property {string} link
 * @property {string} agent
 * @property {string} [reason] Only in a single host's answer.
 *
 * @typedef {object} Host
 * @property {string | null} name
 * @property {string | null} fqdn
 * @property {string | null} claimed
 * @property {string | null} source
 * @property {string} mac
 * @property {string | null} vendor
 * @property {string | null} model
 * @property {boolean} present
 * @property {string} first_seen
 * @property {string} last_seen
 * @property {Address[]} addresses
 * @property {Address[]} ipv4_addresses
 * @property {string} [reason] Only in a single host's answer.
 *
 * @typedef {object} Span
 * @property {string} mac
 * @property {string | null} name
 * @property {string} from
 * @property {string | null} until
 * @property {string} [address] A span of presence has none.
 * @property {string | null} [kind]
 *
 * @typedef {{history: Span[], presence: Span[], truncated: boolean, kept_seconds: number}} HostHistory
 * @typedef {{version: string, uptime_seconds: number, problems: string[]}} Status
 */

const TIMEOUT_MILLIS = 15000;

/** The daemon has answered, and says why it cannot give what was asked for. */
export class Refusal extends Error {
  /**
   * @param {number} status
   * @param {string} message
   */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/**
 * @param {string} path
 * @param {Record<string, string>} headers
 * @returns {Promise<{json: unknown, tag: string | null} | null>} null if it is not modified
 */
async function get(path, headers = {}) {
  // The path is relative, so that a proxy may serve the page below a prefix.
  const url = new URL(`api/${path}`, location.href);
  url.username = "";
  url.password = "";
  const abort = new AbortController();
  const timer = setTimeout(() => abort.abort(), TIMEOUT_MILLIS);
  try {
    const response = await fetch(url.href, { headers, signal: abort.signal });
    if (response.status === 304) {
      return null;
    }
    const json = await response.json();
    if (!response.ok) {
      throw new Refusal(response.status, String(json.error));
    }
    return { json, tag: response.headers.get("ETag") };
  } finally {
    clearTimeout(timer);
  }
}

/** @type {{hosts: Host[], tag: string | null}} */
let lastList = { hosts: [], tag: null };

/** Every host. While nothing changes, it is the same array each time. */
export async function fetchHosts() {
  const answer = await get("hosts", lastList.tag ? { "If-None-Match": lastList.tag } : {});
  if (answer) {
    lastList = { hosts: /** @type {{hosts: Host[]}} */ (answer.json).hosts, tag: answer.tag };
  }
  return lastList.hosts;
}

/** @param {string} key a name, MAC or address */
export async function fetchHost(key) {
  return /** @type {Host} */ ((await get(`hosts/${encodeURIComponent(key)}`))?.json);
}

/** @param {string} key a name, MAC or address */
export async function fetchHistory(key) {
  return /** @type {HostHistory} */ ((await get(`history?host=${encodeURIComponent(key)}`))?.json);
}

export async function fetchStatus() {
  return /** @type {Status} */ ((await get("status"))?.json);
}

/**
 * Makes a result of a refusal that concerns only this request.
 *
 * @template T
 * @param {Promise<T>} request
 * @returns {Promise<T | Refusal>}
 */
export function orRefusal(request) {
  return request.catch((error) => {
    if (error instanceof Refusal && ![401, 403, 429].includes(error.status)) {
      return error;
    }
    throw error;
  });
}
