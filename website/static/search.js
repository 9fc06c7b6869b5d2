// Tidies the passages that Sphinx's search quotes from the pages that it finds.
"use strict";

if (typeof Search !== "undefined") {
  // A browser lets no file read another, so from files there is nothing to quote.
  DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = location.protocol !== "file:";
  const textOf = Search.htmlToText;
  Search.htmlToText = (html, anchor) => {
    const page = new DOMParser().parseFromString(html, "text/html");
    for (const part of page.querySelectorAll(".offer, .controls, .codes")) part.remove();
    for (const formula of page.querySelectorAll(".math")) {
      const tex = formula.textContent.trim().slice(2, -2);
      formula.textContent = /[\\{]/.test(tex) ? "…" : tex;
    }
    return textOf(page.documentElement.outerHTML, anchor);
  };
}
