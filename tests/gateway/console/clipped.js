// What is cut short, sticks out of its panel, or needs scrolling sideways. A list may scroll downwards.
() => {
  const ruler = document.createElement("canvas").getContext("2d");
  const found = [];
  for (const each of document.querySelectorAll("html, body *")) {
    if (!each.checkVisibility() || each.matches("option, col, colgroup, svg :not(text)")) continue;
    const [style, box] = [getComputedStyle(each), each.getBoundingClientRect()];
    const frame = (each.parentElement?.closest("section, dialog") ?? document.documentElement).getBoundingClientRect();
    const complain = (why) => found.push(`${why}: ${each.closest("[id]")?.id} ${each.outerHTML.slice(0, 140)}`);
    if (box.width && (box.left < frame.left - 1 || box.right > frame.right + 1)) complain("outside");
    else if (each.matches("input, select")) {
      ruler.font = `${style.fontSize} ${style.fontFamily}`;
      const [text, edges] = each.matches("select") ? [each.selectedOptions[0]?.text, 22] : [each.placeholder, 12];
      if (text && ruler.measureText(text).width + edges > each.clientWidth + 1) complain("no room for its text");
    } else if (each.clientWidth && !each.closest("svg") && each.scrollWidth > each.clientWidth + 1) complain("too wide");
    else if (style.overflowY !== "visible" && !each.matches(".scroll, svg") && each.scrollHeight > each.clientHeight + 1) complain("too tall");
  }
  return found.slice(0, 12);
}
