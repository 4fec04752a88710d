// The other half of dnlse/publishing/search.py.

// Sphinx calls this to split a query into words. A decimal is one word, as in the index.
var splitQuery = (query) => query.match(/\d+\.\d+|[\p{Letter}\p{Number}_]+/gu) ?? [];

// Sphinx would fetch each page to quote from it, and so quote its raw TeX.
if (/\/search(\.html)?$/.test(location.pathname)) {
  const loaded = loadScript("_static/page-texts.js");
  window.fetch = async (address) => {
    await loaded;
    return new Response(`<div role="main">${pageTexts[address.replace("./", "")]}</div>`);
  };
}
