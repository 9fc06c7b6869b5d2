// The colours of the page around us, and Okabe and Ito's palette in a version that suits them.

const ON_LIGHT = ["#0072B2", "#D55E00", "#009E73", "#CC79A7", "#E69F00", "#56B4E9", "#000000", "#8C6D31"];
const ON_DARK = ["#4DA6E8", "#F47B2A", "#2BC79A", "#E394C0", "#F2BE45", "#B5E0FA", "#FFFFFF", "#BF9B57"];

export function themeOf(root) {
  const { color: ink, backgroundColor: paper, fontFamily: font } = getComputedStyle(root);
  const [red, green, blue] = paper.match(/[\d.]+/g)?.map(Number) ?? [255, 255, 255];
  const palette = red + green + blue < 384 ? ON_DARK : ON_LIGHT;
  return { ink, paper, font, grey: "#949494", colour: (index) => palette[index % palette.length] };
}

// Redraw when an element's size changes, or the theme, which front ends note on the page's body.
export function watchLooks(sized, redraw) {
  const [size, theme] = [new ResizeObserver(redraw), new MutationObserver(redraw)];
  size.observe(sized);
  for (const each of [document.documentElement, document.body]) theme.observe(each, { attributes: true });
  return () => {
    size.disconnect();
    theme.disconnect();
  };
}
