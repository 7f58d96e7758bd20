// Fonts differ from one computer to the next, so only the browser knows whether a page is full.
// A certificate that is too long is set in smaller type until it fits its one page.
addEventListener("load", () => {
  const PAGE_HEIGHT = (297 / 25.4) * 96;
  const tooLong = (pages) => pages.filter((page) => page.offsetHeight > PAGE_HEIGHT + 1);
  let pages = tooLong([...document.querySelectorAll(".certificate")]);
  for (let size = 8; size >= 5 && pages.length; size -= 0.5) {
    for (const page of pages) page.style.fontSize = `${size}pt`;
    pages = tooLong(pages);
  }
  // One that still does not fit runs on, with its identifier on each sheet.
  pages.forEach((page, index) => {
    const identifier = CSS.escape(page.querySelector(".identifier").textContent);
    const margin = `@top-right{content:"${identifier}";font:7pt sans-serif}`;
    document.styleSheets[0].insertRule(`@page long${index}{${margin}}`);
    Object.assign(page.style, { page: `long${index}`, fontSize: "7pt" });
    page.querySelector(".one-page").remove();
  });
});
