// mdBook's search knows only words with spaces between them. This one looks for each term anywhere
// in the texts of the same index, which needs no splitting into words, and is quick enough for one book.

/** @typedef {import("./mdbook").Section} Section */

{
  const teaser = { before: 24, after: 60 };
  const titleWeight = 10;

  /** @type {(text: string, term: string) => number} */
  const occurrences = (text, term) => text.toLowerCase().split(term).length - 1;

  // A section must have every term. One that has no translation ranks below those that have.
  /** @type {(section: Section, terms: string[]) => number} */
  const scoreOf = (section, terms) => {
    const scores = terms.map((term) => titleWeight * occurrences(section.title, term) + Math.min(occurrences(section.body, term), titleWeight - 1));
    if (scores.includes(0)) {
      return 0;
    }
    const score = scores.reduce((sum, one) => sum + one);
    return /\p{Script=Han}/u.test(section.title + section.body) ? score : score / 100;
  };

  /** @type {(text: string, length: number) => string} */
  const opening = (text, length) => (text.length > length ? text.slice(0, length) + "……" : text);

  // mdBook emphasizes a term only between spaces.
  /** @type {(body: string, term: string) => string} */
  const teaserOf = (body, term) => {
    const start = body.toLowerCase().indexOf(term);
    if (start < 0) {
      return opening(body, teaser.before + teaser.after);
    }
    const end = start + term.length;
    const before = (start > teaser.before ? "……" : "") + body.slice(Math.max(0, start - teaser.before), start);
    return [before, body.slice(start, end), opening(body.slice(end), teaser.after)].join(" ");
  };

  /** @type {(sections: Record<string, Section>, query: string) => import("./mdbook").Result[]} */
  const search = (sections, query) => {
    const terms = query.toLowerCase().split(/\s+/);
    const results = Object.entries(sections)
      .map(([ref, section]) => ({ ref, section, score: scoreOf(section, terms) }))
      .filter(({ score }) => score > 0)
      .sort((a, b) => b.score - a.score)
      .slice(0, window.search.results_options.limit_results);
    // This runs once mdBook has written its own heading.
    queueMicrotask(() => {
      const heading = /** @type {HTMLElement} */ (document.getElementById("mdbook-searchresults-header"));
      heading.textContent = results.length > 0 ? `“${query}”的 ${results.length} 条搜索结果：` : `没有找到“${query}”。`;
    });
    return results.map(({ ref, section }) => ({ ref, doc: { ...section, body: teaserOf(section.body, terms[0]) } }));
  };

  /** @type {import("./mdbook").LoadIndex} */
  const loadIndex = (index) => {
    const sections = index.documentStore.docs;
    // mdBook has put spaces around each link and each bold word, which would break a phrase.
    for (const section of Object.values(sections)) {
      section.body = section.body.replace(/(?<=\p{Script=Han}) +(?=[\p{Script=Han}，。：；])/gu, "");
    }
    return { search: (query) => search(sections, query) };
  };

  // The index may arrive before any script at the page's end has run. A capturing listener hears of it before mdBook does.
  /** @param {Event} event */
  const replaceSearch = (event) => {
    if (event.target instanceof Element && event.target.id === "mdbook-search-index") {
      window.elasticlunr.Index.load = loadIndex;
    }
  };
  document.addEventListener("load", replaceSearch, { capture: true });

  const labels = {
    "#mdbook-sidebar-toggle": "显示或隐藏目录",
    "#mdbook-theme-toggle": "切换主题",
    "#mdbook-search-toggle": "搜索",
    "a[rel~=prev]": "上一页",
    "a[rel~=next]": "下一页",
  };

  addEventListener("DOMContentLoaded", () => {
    for (const [selector, label] of Object.entries(labels)) {
      for (const control of document.querySelectorAll(selector)) {
        control.setAttribute("title", label);
        control.ariaLabel = label;
      }
    }
    const field = /** @type {HTMLInputElement} */ (document.getElementById("mdbook-searchbar"));
    field.placeholder = "搜索本书……";
    // mdBook waits for a key, and a word that is picked from an input method's list may come without one.
    field.addEventListener("compositionend", () => field.dispatchEvent(new KeyboardEvent("keyup")));
  });
}
