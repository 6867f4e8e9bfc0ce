// Spare a plot the work that Bokeh does for features that we never use. It offers no switch for
// these, so this reaches into its views. Each plot is changed alone, for a notebook may have others.

const nothing = () => {};

// Only a tooltip looks points up by their place, so their index can wait until it does.
function indexLazily({ glyph, model }) {
  const { index_data, hit_test } = glyph;
  let stale = false;
  glyph.index_data = () => (stale = true);
  glyph.hit_test = (geometry) => {
    if (stale) {
      index_data.call(glyph);
      model.view._indices_map_to_subset();
    }
    stale = false;
    return hit_test.call(glyph, geometry);
  };
}

// A layer has one style, which Bokeh would set again for each line and marker. This returns what sets it.
function styleOnce({ visuals: { line, fill } }) {
  const setters = [line, fill].filter(Boolean).map((visual) => visual.set_vectorize.bind(visual));
  for (const visual of [line, fill].filter(Boolean)) visual.set_vectorize = nothing;
  return (context) => setters.forEach((set) => set(context, 0));
}

export function tune(view) {
  const renderers = view.model.renderers.map((each) => view.renderer_views.get(each));
  for (const renderer of renderers) {
    const { glyph } = renderer;
    const setStyle = styleOnce(glyph);
    Object.defineProperty(renderer, "needs_clip", { get: () => glyph.data_size > 0 });
    // It has no elements to place and no selection to mark, and the canvas clips what lies outside.
    renderer.paint = (context) => {
      if (!glyph.data_size) return;
      glyph.map_data();
      setStyle(context);
      glyph.paint(context, renderer.all_indices.ones());
    };
    renderer._update_masked_indices = nothing;
    indexLazily(renderer);
    // Nothing is selected, muted or thinned, yet each such glyph would take all the data.
    for (const kind of ["decimated", "selection", "nonselection", "muted"]) {
      Object.assign(renderer[`${kind}_glyph`], { set_data: nothing, set_visuals: nothing, after_visuals: nothing, after_lazy_visuals: nothing, map_data: nothing });
    }
    // Only those glyphs inherit data from another.
    glyph._define_inherited = nothing;
  }
  // No stylesheet styles a plot, and asking for each property forces the page's styles anew.
  for (const each of [view, ...view.computed_renderer_views, ...renderers.map(({ glyph }) => glyph)]) {
    for (const visual of each.visuals) visual._get_css_value = () => "";
  }
  Object.defineProperty(view, "base_font_size", { value: view.base_font_size });
  for (const each of [...view.element_views, ...view.computed_renderer_views]) each.reposition = each.update_position = nothing;
  // Bokeh's own throttle waits on a timer, and so misses every other frame of the display.
  let painting = null;
  const paint = (resolve) => {
    painting = null;
    // New data alone cannot change the room that the axes need.
    if (!view.is_destroyed) view[view._invalidate_all || view._needs_layout ? "repaint" : "paint"]();
    resolve();
  };
  const scheduled = () => (painting ??= new Promise((resolve) => requestAnimationFrame(() => paint(resolve))));
  view.throttled_paint = Object.assign(scheduled, { stop: nothing });
  // Frames set the ranges. Following the data would measure the axes again at every paint.
  Object.defineProperty(view._range_manager, "invalidate_dataranges", { get: () => false, set: nothing });
}

// Give a layer of a tuned plot new data. Bokeh's signals would compare, filter and style them, in part twice.
export async function refill(view, layer, data) {
  const renderer = view.renderer_views.get(layer);
  const [{ glyph }, source] = [renderer, layer.data_source];
  source.properties.data.set_value(data);
  renderer.all_indices = Bokeh.require("core/types").Indices.all_set(Object.values(data)[0].length);
  layer.view.properties.indices.set_value(renderer.all_indices);
  await glyph.set_data(source, renderer.all_indices);
  glyph.after_visuals();
  renderer.request_paint();
}

// Move layers to the upper canvas, where new data repaint neither the axes nor the layers below.
export function lift(view, renderers) {
  const low = renderers.filter(({ level }) => level !== "overlay");
  for (const renderer of low) renderer.setv({ level: "overlay" }, { silent: true });
  if (low.length) view.request_paint();
}
