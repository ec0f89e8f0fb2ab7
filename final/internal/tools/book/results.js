// mdBook names a search result by its page and then its section, and a page's first section has the page's title. Once is enough.

addEventListener("DOMContentLoaded", () => {
  const separator = " » ";
  const results = /** @type {HTMLElement} */ (document.getElementById("mdbook-searchresults"));
  new MutationObserver(() => {
    for (const link of results.querySelectorAll("a")) {
      const names = link.textContent.split(separator);
      link.textContent = names.filter((name, i) => name !== names[i - 1]).join(separator);
    }
  }).observe(results, { childList: true });
});
