// Figures arrive without a theme, so one reply serves light and dark.
(() => {
  window.tailsight ??= {};
  const drawn = new Map();
  const narrow = matchMedia("(max-width: 600px)");
  let template;

  function currentTemplate() {
    const styles = getComputedStyle(document.documentElement);
    const [ink, muted, line, grid, surface, family] = ["ink", "muted", "line", "grid", "surface", "font"]
      .map((name) => styles.getPropertyValue(`--ts-${name}`).trim());
    const size = narrow.matches ? 11 : 12.5;
    const inked = { textfont: { color: ink } };
    const axis = {
      automargin: true,
      gridcolor: grid,
      linecolor: line,
      zerolinecolor: line,
      title: { standoff: 8, font: { size: size + 0.5 } },
      ticklabelstandoff: 3,
      exponentformat: "none",
      separatethousands: true,
    };
    return {
      data: { heatmap: [inked], bar: [{ ...inked, insidetextfont: inked.textfont }] },
      layout: {
        font: { family, size, color: muted },
        // A finger on a chart must scroll the page. The chart's zoom button turns dragging on.
        dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
        paper_bgcolor: surface,
        plot_bgcolor: surface,
        margin: { l: narrow.matches ? 44 : 56, r: 16, t: 28, b: 40 },
        xaxis: { ...axis, showline: true },
        yaxis: axis,
        legend: {
          orientation: "h", traceorder: "normal", x: 0, y: 1, yanchor: "bottom",
          bgcolor: "rgba(0,0,0,0)", font: { color: ink },
        },
        hoverlabel: { bgcolor: surface, bordercolor: line, font: { family, color: ink }, namelength: -1 },
        modebar: { bgcolor: surface, color: muted, activecolor: ink },
        shapedefaults: { label: { font: { color: ink } } },
        annotationdefaults: { font: { color: ink } },
      },
    };
  }

  tailsight.themed = (text) => {
    const figure = JSON.parse(text);
    figure.layout.template = template ??= currentTemplate();
    return figure;
  };

  tailsight.draw = (id, text) => {
    drawn.set(id, text);
    tailsight.dash.set(id, { figure: tailsight.themed(text) });
  };

  tailsight.forgetCharts = () => drawn.clear();

  tailsight.redrawCharts = () => {
    template = undefined;
    for (const [id, text] of drawn) tailsight.draw(id, text);
  };

  narrow.addEventListener("change", tailsight.redrawCharts);
})();
