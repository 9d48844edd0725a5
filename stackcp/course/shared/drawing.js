// SVG as text, in screen pixels, so that type keeps its size at any width. No text is a user's.

const LEFT = 50, BOTTOM = 42;

const line = (x1, y1, x2, y2, kind) => `<line class="${kind}" x1="${x1}" y1="${y1}" x2="${x2}" y2="${y2}"/>`;
const dot = (x, y, r, kind) => `<circle class="${kind}" cx="${x}" cy="${y}" r="${r}"/>`;
const words = (x, y, text, anchor = "middle", kind = "") =>
  `<text class="${kind}" x="${x}" y="${y}" text-anchor="${anchor}">${text}</text>`;
const box = (x1, y1, x2, y2, kind) => `<rect class="${kind}" x="${Math.min(x1, x2)}" y="${Math.min(y1, y2)}"
  width="${Math.abs(x2 - x1)}" height="${Math.abs(y2 - y1)}"/>`;
const legend = entries => entries.filter(Boolean)
  .map(([kind, text]) => `<span><i class="${kind}"></i>${text}</span>`).join("");
const clamp = (value, low, high) => Math.min(Math.max(value, low), high);
const count = value => value.toLocaleString("en-US");

function ticks(low, high, most) {
  const least = (high - low) / most, power = 10 ** Math.floor(Math.log10(least));
  const step = [1, 2, 5, 10].map(each => each * power).find(each => each >= least);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({length: Math.floor(high / step + 1e-9) - first + 1}, (_, i) => +((first + i) * step).toFixed(6));
}

// Each axis is {range, title, ticks?, suffix?}. Without a second one, heights run from 0 to 1.
function plot(svg, across, up, {top = 12, right = 14} = {}) {
  const {width, height} = svg.getBoundingClientRect(), floor = height - BOTTOM, edge = width - right;
  const [x0, x1] = across.range, [y0, y1] = up?.range ?? [0, 1];
  const x = value => LEFT + (value - x0) / (x1 - x0) * (edge - LEFT);
  const y = value => floor - (value - y0) / (y1 - y0) * (floor - top);
  const axes = [line(LEFT, floor, edge, floor, "axis"), words((LEFT + edge) / 2, height - 5, across.title)];
  for (const tick of across.ticks ?? ticks(x0, x1, Math.max(3, (edge - LEFT) / 55))) {
    axes.push(line(x(tick), floor, x(tick), floor + 4, "axis"), words(x(tick), floor + 18, tick + (across.suffix ?? "")));
  }
  if (up) {
    for (const tick of ticks(y0, y1, 5)) {
      axes.push(line(LEFT, y(tick), edge, y(tick), "grid"), words(LEFT - 6, y(tick) + 4, tick, "end"));
    }
    axes.push(`<g transform="translate(13 ${(top + floor) / 2}) rotate(-90)">${words(0, 0, up.title)}</g>`);
  }
  const show = (marks, description) => {
    svg.innerHTML = [axes, marks].flat(Infinity).filter(Boolean).join("");
    svg.setAttribute("aria-label", description);
  };
  return {x, y, top, floor, edge, show, perPixel: (y1 - y0) / (floor - top)};
}

function addButtons(row, actions) {
  for (const [textContent, onclick] of Object.entries(actions)) {
    row.append(Object.assign(document.createElement("button"), {type: "button", textContent, onclick}));
  }
}

// A handle lies over the drawing and outlives each frame, so it keeps the focus and the pointer.
function addHandle(panel, name, longest, {get, set, perPixel, done = () => {}}) {
  const handle = Object.assign(document.createElement("div"), {className: "handle", tabIndex: 0});
  handle.setAttribute("role", "slider");
  const aria = {label: name, orientation: "vertical", valuemin: 0, valuemax: longest};
  for (const [key, value] of Object.entries(aria)) handle.setAttribute(`aria-${key}`, value);
  const move = value => set(clamp(Math.round(value), 0, longest));
  let grip, pause;
  handle.onpointerdown = event => {
    if (event.button) return;
    grip = {y: event.clientY, value: get()};
    handle.setPointerCapture(event.pointerId);
  };
  handle.onpointermove = event => {
    if (grip) move(grip.value + (grip.y - event.clientY) * perPixel());
  };
  handle.onlostpointercapture = () => {
    grip = null;
    done();
  };
  const steps = {ArrowUp: 1, ArrowRight: 1, ArrowDown: -1, ArrowLeft: -1, PageUp: 10, PageDown: -10, Home: -longest, End: longest};
  handle.onkeydown = event => {
    if (!(event.key in steps) || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    move(get() + steps[event.key]);
    clearTimeout(pause);
    pause = setTimeout(done, 300);  // a held key is one drag
  };
  panel.append(handle);
  return (x, y, width, text) => {
    handle.style.cssText = `left: ${x}px; top: ${y}px; width: ${width}px`;
    handle.setAttribute("aria-valuenow", +get().toFixed(2));
    handle.setAttribute("aria-valuetext", text);
  };
}
