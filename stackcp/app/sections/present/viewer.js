// Shows one slide at a time. Turning a slide never waits for the server.

const CONTROLS = `<div class="stage"></div><nav aria-label="Slides">
  <button data-do="back" aria-label="Previous slide">←</button>
  <span class="counter" aria-live="polite"></span>
  <button data-do="next" aria-label="Next slide">→</button>
  <span class="status"></span>
  <button data-do="save">Save chart</button>
  <button data-do="full">Full screen</button>
  <button data-do="close">Close and edit (Esc)</button>
  <button data-do="show">Show slides</button>
</nav>`;
const KEYS = {ArrowLeft: "back", PageUp: "back", ArrowRight: "next", PageDown: "next"};
const SHOW_KEYS = {...KEYS, " ": "next", Home: "first", End: "last", Escape: "close", f: "full"};
const OWN_KEYS = "input, textarea, [role=tab], [role=slider], [role=radio], canvas";

function shrinkToFit(slide) {
  const height = () => [...slide.children].reduce((sum, each) => sum + each.offsetHeight, 0);
  const style = getComputedStyle(slide);
  const room = () => slide.clientHeight - parseFloat(style.paddingTop) - parseFloat(style.paddingBottom)
    - parseFloat(style.rowGap) * (slide.children.length - 1);
  for (let size = 27; size > 12 && height() > room() + 2; size--) slide.style.fontSize = `${size}px`;
  // A table or the snippet scrolls only if it is too long even in small type.
  for (const long of slide.querySelectorAll(".long")) {
    for (let size = 19; size > 13 && long.scrollHeight > long.clientHeight; size--) long.style.fontSize = `${size}px`;
  }
}

function drawCharts(slide) {
  slide.style.transform = "none";  // Plotly measures its text on the screen
  for (const place of slide.querySelectorAll(".picture")) {
    const {data, layout} = JSON.parse(place.dataset.figure);
    layout.font.family = getComputedStyle(place).fontFamily;
    Object.assign(layout, {width: place.clientWidth, height: place.clientHeight});
    const chart = place.appendChild(document.createElement("div"));
    window.Plotly.newPlot(chart, data, layout, {staticPlot: true});
  }
  slide.style.transform = "";
}

async function saveCharts(stage, slide) {
  for (const [place, chart] of [...stage.querySelectorAll(".picture")].entries()) {
    const {data, layout} = JSON.parse(chart.dataset.figure);
    const subtitle = layout.title && {text: layout.title.text.replaceAll("<br>", " ")};
    const lines = slide.title.split("<br>").length;
    layout.title = {text: slide.title, subtitle, font: {size: 32}, x: 0.03, y: 0.92, yanchor: "bottom"};
    layout.margin = {l: 50, r: layout.margin.r + 40, t: 110 + 44 * lines, b: 100};
    layout.paper_bgcolor = "white";
    const filename = slide.file + (place ? `-${place + 1}` : "");
    await window.Plotly.downloadImage({data, layout}, {format: "png", width: 1280, height: 720, scale: 1.5, filename});
  }
}

function create(parent, start) {
  const root = parent.appendChild(document.createElement("div"));
  root.className = "viewer";
  root.innerHTML = CONTROLS;
  const find = selector => root.querySelector(selector), stage = find(".stage");
  let {slide: key, showing} = start, slides, report, drawn;

  const open = () => slides.filter(each => !(showing && each.left_out));
  const place = () => Math.max(0, open().findIndex(each => each.key === key));
  const turn = to => { key = (open()[to] ?? open()[place()]).key; };
  const leaveFullScreen = () => document.fullscreenElement && document.exitFullscreen();
  const actions = {
    back: () => turn(place() - 1),
    next: () => turn(place() + 1),
    first: () => turn(0),
    last: () => turn(open().length - 1),
    show: () => { showing = true; turn(place()); },
    close: () => { showing = false; leaveFullScreen(); },
    full: () => leaveFullScreen() || document.documentElement.requestFullscreen?.(),
    save: () => saveCharts(stage, open()[place()]),
  };

  function render() {
    const slide = open()[place()];
    root.classList.toggle("showing", showing);
    root.classList.toggle("left-out", slide.left_out);
    find(".counter").textContent = `${place() + 1} / ${open().length}${slide.left_out ? ", left out" : ""}`;
    find("[data-do=back]").disabled = place() === 0;
    find("[data-do=next]").disabled = place() === open().length - 1;
    find("[data-do=full]").hidden = !document.fullscreenEnabled;
    find(".status").textContent = showing ? root.status : "";
    if (drawn !== slide.html + !window.Plotly) {
      drawn = slide.html + !window.Plotly;
      stage.querySelectorAll(".js-plotly-plot").forEach(chart => window.Plotly.purge(chart));
      stage.innerHTML = slide.html;  // the server's template has escaped the user's text
      shrinkToFit(stage.firstElementChild);
      if (window.Plotly) drawCharts(stage.firstElementChild);
    }
    find("[data-do=save]").hidden = !find(".picture > div");
  }

  function act(name) {
    actions[name]();
    render();
    report("view", {slide: key, showing});
  }

  function onKey(event) {
    if (!root.isConnected) return document.removeEventListener("keydown", onKey);
    const name = (showing ? SHOW_KEYS : KEYS)[event.key];
    if (!name || event.altKey || event.ctrlKey || event.metaKey) return;
    if (event.target.closest(event.key === " " ? "button" : OWN_KEYS)) return;
    event.preventDefault();
    act(name);
  }

  document.addEventListener("keydown", onKey);
  find("nav").onclick = event => {
    if (!event.target.dataset.do) return;
    if (event.detail) event.target.blur();  // or the space bar would press it again
    act(event.target.dataset.do);
  };
  new ResizeObserver(() => {
    root.style.setProperty("--scale", Math.min(stage.clientWidth / 1280, stage.clientHeight / 720));
  }).observe(stage);
  document.fonts.ready.then(() => { drawn = null; if (slides) render(); });
  root.update = (data, setStateValue) => {
    [slides, report, root.status] = [data.slides, setStateValue, data.status];
    render();
  };
  return root;
}

export default function ({parentElement, data, setStateValue}) {
  // Any earlier chart has loaded Plotly. It is large, so the server sends it only when asked.
  if (!window.Plotly && data.plotly) {
    document.head.appendChild(document.createElement("script")).textContent = data.plotly;
  }
  if (!window.Plotly !== Boolean(data.plotly)) setStateValue("lacks_plotly", !window.Plotly);
  (parentElement.querySelector(".viewer") ?? create(parentElement, data.view)).update(data, setStateValue);
}
