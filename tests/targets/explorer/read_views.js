// Moves the sliders to each pair of stops, and returns what the page then shows.
(places) => places.map(([hStop, nStop]) => {
  for (const [id, value] of [["h", hStop], ["n", nStop]]) {
    Object.assign(document.getElementById(id), { value }).dispatchEvent(new Event("input"));
  }
  const panel = (id) => {
    const frame = document.querySelector(`#${id} svg`), number = (node, name) => Number(node.getAttribute(name));
    const all = (selector) => [...document.querySelectorAll(`#${id} ${selector}`)];
    const ticks = (anchor, axis, shift) => all(`text[text-anchor=${anchor}]`)
      .map((text) => [number(text, axis) - number(frame, axis) - shift, Number(text.textContent.replace("−", "-"))])
      .filter(([, value]) => !Number.isNaN(value));
    return {
      size: [number(frame, "width"), number(frame, "height")],
      ticks: [ticks("middle", "x", 0), ticks("end", "y", 4)],
      paths: Object.fromEntries(all("path").map((path) => [path.getAttribute("class"), path.getAttribute("d")])),
      dots: Object.fromEntries(all("circle").map((dot) => [dot.getAttribute("class"), [number(dot, "cx"), number(dot, "cy")]])),
    };
  };
  return JSON.stringify({
    h: Number(document.getElementById("h-value").textContent),
    n: Number(document.getElementById("n-value").textContent),
    table: [...document.querySelectorAll("tbody td")].map((cell) => cell.textContent),
    panels: ["estimate", "bias", "error"].map(panel),
  });
})
