// The browser's half of canvas.py. Streamlit calls `draw` again whenever the figure or the theme changes.

let library;
const canvases = new WeakMap();

function load(address) {
  library ??= new Promise((resolve, reject) => {
    const script = Object.assign(document.createElement("script"), { src: address });
    script.onload = () => resolve(window.Plotly);
    script.onerror = () => {
      library = undefined;
      reject(new Error("The charts could not be loaded. Check that FreshRoute is running, and reload the page."));
    };
    document.head.append(script);
  });
  return library;
}

function template(parent) {
  const style = getComputedStyle(parent);
  const theme = (name) => style.getPropertyValue(`--st-${name}`).trim();
  const [ink, faded, line] = ["text-color", "gray-text-color", "border-color"].map(theme);
  const axis = { automargin: true, gridcolor: line, zerolinecolor: line, title: { font: { size: 13 }, standoff: 14 } };
  const font = { family: theme("font"), size: 12 };
  return {
    data: { scatter: [{ textfont: { color: ink } }] },
    layout: {
      font: { ...font, color: faded },
      paper_bgcolor: "rgba(0, 0, 0, 0)",
      plot_bgcolor: "rgba(0, 0, 0, 0)",
      margin: { pad: 6 },
      xaxis: { ...axis, showgrid: false, zeroline: false },
      yaxis: axis,
      legend: { font: { color: ink } },
      hoverlabel: { bgcolor: theme("background-color"), bordercolor: line, font: { ...font, color: ink } },
    },
  };
}

class Canvas {
  constructor(parent, Plotly) {
    this.Plotly = Plotly;
    this.node = parent.appendChild(document.createElement("div"));
    this.watcher = new ResizeObserver(([{ contentRect }]) => this.resize(Math.floor(contentRect.width)));
    this.watcher.observe(parent);
  }

  // A hidden chart has no width, and waits until it is shown.
  resize(width) {
    if (width && width !== this.width) {
      this.width = width;
      this.paint();
    }
  }

  paint() {
    if (!this.width) return;
    const { data, layout } = JSON.parse(this.figure);
    const first = !this.node.on;
    const sized = { ...layout, template: this.template, width: this.width };
    this.Plotly.react(this.node, data, sized, { displayModeBar: false });
    if (first) this.node.on("plotly_click", ({ points }) => this.pick(points));
  }

  pick(points) {
    const point = points.find(({ customdata }) => customdata !== undefined);
    if (point) this.onPick?.(point.customdata);
  }

  remove() {
    this.watcher.disconnect();
    this.Plotly.purge(this.node);
    this.node.remove();
  }
}

export default async function draw({ data, parentElement, setTriggerValue }) {
  const Plotly = await load(data.library);
  if (!canvases.has(parentElement)) canvases.set(parentElement, new Canvas(parentElement, Plotly));
  const canvas = canvases.get(parentElement);
  canvas.figure = data.figure;
  canvas.template = template(parentElement);
  canvas.onPick = data.picks ? (point) => setTriggerValue("point", point) : null;
  canvas.paint();
  // Streamlit also calls this for a drawing that a later one has overtaken, while the chart is still shown.
  return () => parentElement.isConnected || canvas.remove();
}
