// Keeps one seed's attempts, each [right, tries, answer], in this browser.
let lastSent = "";

function read(name) {
  try {
    const found = Object.entries(JSON.parse(localStorage.getItem(name)));
    return Object.fromEntries(found.filter(([, attempt]) => Array.isArray(attempt)));
  } catch {
    return {};
  }
}

const isAhead = (one, other) => !other || (one[0] === other[0] ? one[1] > other[1] : one[0]);

export default function ({ data, setTriggerValue }) {
  const name = `stackcp-progress-${data.seed}`;
  const saved = data.erase ? {} : read(name);
  for (const [key, attempt] of Object.entries(data.attempts)) {
    if (isAhead(attempt, saved[key])) saved[key] = attempt;
  }
  try {
    if (Object.keys(saved).length) localStorage.setItem(name, JSON.stringify(saved));
    else localStorage.removeItem(name);
  } catch {
    // With storage switched off, progress lasts until the tab is reloaded.
  }
  // Once only, or an attempt that the server refuses would be sent for ever.
  const news = JSON.stringify([data.visit, data.seed, saved]);
  const hasNews = Object.keys(saved).some((key) => isAhead(saved[key], data.attempts[key]));
  if (hasNews && news !== lastSent) {
    lastSent = news;
    setTriggerValue("saved", { seed: data.seed, attempts: saved });
  }
}
