// Chooses the view by the URL, keeps it up to date, and shows the daemon's faults.

import { Refusal, fetchStatus } from "./api.js";
import { byId, element, update } from "./dom.js";
import { counted, dateTime, duration, sentence } from "./format.js";
import { listUrl, openList, refreshList } from "./host-list.js";
import { openHost, refreshHost } from "./host-view.js";

const REFRESH_MILLIS = 2000;

const list = byId("list", HTMLElement);
const host = byId("host", HTMLElement);

/** Where the reader was in the list. */
let place = { scroll: 0, focus: document.activeElement };

/** @type {number | null} */
let lastAnswerAt = null;

/** Only the latest refresh reports how it went, and schedules the next. */
let refreshes = 0;
let timer = 0;

function route() {
  const state = new URLSearchParams(location.hash.slice(1));
  const key = state.get("host")?.trim();
  const wasHost = !host.hidden;
  if (!list.hidden) {
    place = { scroll: scrollY, focus: document.activeElement };
  }
  list.hidden = Boolean(key);
  host.hidden = !key;
  if (key) {
    byId("back", HTMLAnchorElement).href = listUrl();
    scrollTo(0, 0);
    openHost(key);
  } else {
    openList(state);
    if (wasHost && place.focus instanceof HTMLElement) {
      place.focus.focus({ preventScroll: true });
      scrollTo(0, place.scroll);
    }
  }
  refresh();
}

async function refresh() {
  clearTimeout(timer);
  const number = ++refreshes;
  const failure = await Promise.all([list.hidden ? refreshHost() : refreshList(), refreshStatus()]).then(
    () => null,
    (/** @type {Error} */ error) => error,
  );
  if (number !== refreshes) {
    return;
  }
  showConnection(failure);
  // Asking again would bring the password dialog back every few seconds.
  if (!(failure instanceof Refusal && failure.status === 401)) {
    timer = setTimeout(refreshIfVisible, REFRESH_MILLIS);
  }
}

function refreshIfVisible() {
  if (!document.hidden) {
    refresh();
  }
}

async function refreshStatus() {
  const status = await fetchStatus();
  update(byId("daemon", HTMLElement), [`${status.version}, up ${duration(status.uptime_seconds * 1000)}`]);
  update(byId("faults", HTMLElement), [
    status.problems.length > 0 &&
      element(
        "section",
        { class: "notice" },
        element("h2", {}, counted(status.problems.length, "fault")),
        element("ul", {}, ...status.problems.map((problem) => element("li", {}, problem))),
      ),
  ]);
}

/** @param {Error | null} failure */
function showConnection(failure) {
  lastAnswerAt = failure ? lastAnswerAt : Date.now();
  const refusal = failure instanceof Refusal ? failure : null;
  update(byId("connection", HTMLElement), [
    failure &&
      element(
        "p",
        { class: "notice error" },
        element("strong", {}, refusal ? sentence(refusal.message) : "Cannot reach rollcall."),
        lastAnswerAt !== null && ` What you see is from ${dateTime(lastAnswerAt)}.`,
        refusal?.status === 401 ? " Reload the page to sign in." : " The page keeps trying.",
      ),
  ]);
}

history.scrollRestoration = "manual";
addEventListener("hashchange", route);
document.addEventListener("visibilitychange", refreshIfVisible);
route();
