// Filters the findings of a report. It listens on the document, so a report may be put in later.
"use strict";

/** @param {string} text */
function filterFindings(text) {
  const words = text.toLowerCase().split(/\s+/).filter(Boolean);
  let shown = 0;
  for (const section of document.querySelectorAll(".instance")) {
    const name = section.querySelector("h2").textContent;
    const before = shown;
    for (const finding of section.querySelectorAll(".finding")) {
      const haystack = `${name} ${finding.textContent}`.toLowerCase();
      finding.hidden = !words.every((word) => haystack.includes(word));
      shown += finding.hidden ? 0 : 1;
    }
    section.hidden = shown === before;
  }
  document.getElementById("shown").textContent = words.length ? `${shown} shown` : "";
}

document.addEventListener("input", (event) => {
  if (event.target.id === "filter") filterFindings(event.target.value);
});

document.addEventListener("click", (event) => {
  const rule = event.target.dataset?.filter;
  if (rule === undefined) return;
  const input = document.getElementById("filter");
  input.value = input.value === rule ? "" : rule;
  filterFindings(input.value);
});
