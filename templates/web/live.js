// Keeps an open page up to date, and says so when it cannot.
"use strict";

const ASK_EVERY_MS = 750;
const PATIENCE_MS = 5000;
const versionOf = (page) => page.querySelector("meta[name=version]")?.content;
const pause = () => new Promise((resume) => setTimeout(resume, ASK_EVERY_MS));
let version = versionOf(document);
let lastContact = new Date();

// Tables are known by their title, and by their place among those of the same title.
function foldedTables(page) {
  const tables = new Map();
  for (const details of page.querySelectorAll("details")) {
    let key = details.querySelector("summary").textContent;
    while (tables.has(key)) key += "+";
    tables.set(key, details);
  }
  return tables;
}

// The words change at once. Each plot stays, dimmed, until its successor has been drawn.
function show(page) {
  const before = foldedTables(document);
  for (const [key, details] of foldedTables(page)) details.open = before.get(key)?.open ?? details.open;
  const kept = [];
  for (const plot of page.querySelectorAll("figure img")) {
    const old = document.getElementById(plot.id);
    if (!old) continue;
    const address = plot.getAttribute("src");
    if (old.getAttribute("src") !== address) old.dataset.next = address;
    plot.removeAttribute("src");
    kept.push([plot, old]);
  }
  // What someone is typing stays, and so does their place.
  const focused = document.activeElement;
  for (const form of page.querySelectorAll("main form[id]")) {
    const old = document.getElementById(form.id);
    if (old) kept.push([form, old]);
  }
  for (const part of ["#stuck", "main"]) document.querySelector(part).replaceWith(page.querySelector(part));
  for (const [part, old] of kept) part.replaceWith(old);
  if (focused.isConnected) focused.focus({ preventScroll: true });
  else document.getElementById(focused.id)?.focus({ preventScroll: true });
  reachWideTables();
  document.title = page.title;
  version = versionOf(page);
}

// A table that scrolls sideways must be within the keyboard's reach.
function reachWideTables() {
  for (const table of document.querySelectorAll(".table")) {
    if (table.scrollWidth > table.clientWidth) table.tabIndex = 0;
  }
}

function showContact(alive) {
  if (alive) lastContact = new Date();
  const alarm = document.getElementById("lost");
  alarm.querySelector("time").textContent = lastContact.toLocaleString("en-GB", { dateStyle: "medium", timeStyle: "medium" });
  alarm.hidden = alive;
  document.body.classList.toggle("stale", !alive);
}

async function followWords() {
  for (;;) {
    await pause();
    try {
      const reply = await fetch(location.href, {
        headers: { "If-None-Match": `"${version}"` },
        signal: AbortSignal.timeout(PATIENCE_MS),
      });
      if (reply.ok) show(new DOMParser().parseFromString(await reply.text(), "text/html"));
      showContact(reply.ok || reply.status === 304);
    } catch {
      showContact(false);
    }
  }
}

// One plot at a time, so that the browser always has a connection free for the verdict.
async function followPlots() {
  for (;;) {
    await pause();
    for (const plot of document.querySelectorAll("img[data-next]")) {
      if (document.hidden || !plot.isConnected || document.body.classList.contains("stale")) continue;
      const next = plot.dataset.next;
      const loaded = await new Promise((done) => {
        plot.onload = () => done(true);
        plot.onerror = () => done(false);
        plot.src = next;
      });
      if (loaded && plot.dataset.next === next) delete plot.dataset.next;
    }
  }
}

reachWideTables();
for (const event of ["resize", "toggle"]) addEventListener(event, reachWideTables, true);
if (version) {
  followWords();
  followPlots();
}
