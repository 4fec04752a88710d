// Gives the figures of the page "explorer" their controls. Plotly draws them.
//
// Each <div class="movable"> holds JSON from show_movable in explorer.md: a list of views, one for
// each entry of a menu. A view is a Plotly figure, with a frame for each position of a slider.

const PLOTLY_OPTIONS = { displayModeBar: false, responsive: true };

function addElement(parent, tag, properties = {}) {
  return parent.appendChild(Object.assign(document.createElement(tag), properties));
}

function addLabelled(parent, label, tag, properties) {
  const holder = addElement(parent, "label", { textContent: label });
  // After Back, a browser would restore a control's old value, and leave the figure as it opens.
  return addElement(holder, tag, { autocomplete: "off", ...properties });
}

function indexOfNearest(frames, value) {
  const distances = frames.map((frame) => Math.abs(frame.value - value));
  return distances.indexOf(Math.min(...distances));
}

// The points of a trace, as rows of a table. Its `meta` names the panel and the columns. A trace
// may hold several curves, with a gap after each.
function rowsOf({ name, meta, x, y, error_y }) {
  const rows = [];
  let curve = 1;
  for (const [k, value] of y.entries()) {
    if (value === null) {
      curve += 1;
      continue;
    }
    const series = y.includes(null) ? `${name} ${curve}` : name;
    const row = { panel: meta.panel, series, [meta.x]: x[k], [meta.y]: value };
    if (error_y?.array) row[`${meta.y} error`] = error_y.array[k];
    rows.push(row);
  }
  return rows;
}

function asCsv(rows) {
  const header = [...new Set(rows.flatMap(Object.keys))];
  const lines = [header, ...rows.map((row) => header.map((column) => row[column] ?? ""))];
  const quoted = (cell) => (String(cell).includes(",") ? `"${cell}"` : cell);
  return lines.map((cells) => `${cells.map(quoted).join(",")}\n`).join("");
}

class MovableFigure {
  constructor(holder) {
    const content = JSON.parse(holder.querySelector("script").textContent);
    const controls = addElement(holder, "div", { className: "controls" });
    this.sentence = addElement(holder, "output");
    this.plot = addElement(holder, "div");
    this.addFileLinks(addElement(holder, "p", { className: "files" }), holder.id);

    const chosen = content.views.find((view) => view.name === content.chosen) ?? content.views[0];
    if (content.menu) this.addMenu(controls, content.menu, content.views, chosen);
    if (content.framesPerSecond) this.addPlayButton(controls, content.framesPerSecond);
    this.slider = addLabelled(controls, content.slider, "input", { type: "range", min: 0 });
    this.slider.addEventListener("input", () => this.draw());
    this.showView(chosen, content.start);
  }

  get frame() {
    return this.view.frames[this.slider.valueAsNumber];
  }

  addMenu(controls, label, views, chosen) {
    const menu = addLabelled(controls, label, "select");
    for (const view of views) {
      addElement(menu, "option", { textContent: view.name, defaultSelected: view === chosen });
    }
    menu.addEventListener("change", () => this.showView(views[menu.selectedIndex], this.frame.value));
  }

  addPlayButton(controls, framesPerSecond) {
    const button = addElement(controls, "button", { type: "button", textContent: "Play" });
    let timer = null;
    button.addEventListener("click", () => {
      if (timer === null) {
        timer = setInterval(() => this.advance(), 1000 / framesPerSecond);
        button.textContent = "Pause";
        this.sentence.ariaLive = "off"; // or a screen reader would announce every frame
      } else {
        clearInterval(timer);
        timer = null;
        button.textContent = "Play";
        this.sentence.ariaLive = null;
      }
    });
  }

  addFileLinks(line, name) {
    const addLink = (textContent, save) => {
      addElement(line, "a", { textContent, href: `#${name}` }).addEventListener("click", (event) => {
        event.preventDefault();
        save();
      });
    };
    line.append("What you see now, as ");
    addLink("SVG", () => this.saveDrawing(name));
    line.append(" or ");
    addLink("CSV", () => this.saveTable(name));
    line.append(".");
  }

  saveDrawing(filename) {
    const layout = { ...this.plot.layout, title: { text: this.frame.text, font: { size: 14 } } };
    layout.margin = { ...layout.margin, t: 70 };
    const size = { width: 750, height: 550 };
    Plotly.downloadImage({ data: this.plot.data, layout }, { format: "svg", filename, ...size });
  }

  saveTable(name) {
    const rows = this.plot.data.flatMap(rowsOf);
    const setting = this.frame.setting; // what the controls have chosen
    saveFile(`${name}.csv`, asCsv(rows.map((row) => ({ ...setting, ...row }))));
  }

  showView(view, value) {
    this.view = view;
    this.slider.max = view.frames.length - 1;
    this.slider.value = indexOfNearest(view.frames, value);
    this.draw();
  }

  advance() {
    this.slider.value = (this.slider.valueAsNumber + 1) % this.view.frames.length;
    this.draw();
  }

  draw() {
    const { data, layout } = this.view.figure;
    const traces = data.map((trace, k) => ({ ...trace, ...this.frame.traces[k] }));
    this.sentence.textContent = this.frame.text;
    // Plotly writes the ranges that it chooses into the layout, so it gets a copy.
    Plotly.react(this.plot, traces, structuredClone(layout), PLOTLY_OPTIONS);
  }
}

for (const holder of document.querySelectorAll(".movable")) new MovableFigure(holder);
document.body.classList.add("has-movable-figures"); // book.css then hides the still pictures
