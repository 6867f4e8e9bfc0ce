// Set controls by pointing at a figure. Each gesture returns what to do as the pointer moves.

const GRIP_PX = 7;

const GESTURES = {
  drag({ x, y, also }, _start, controls) {
    const move = (point) => slide(controls, y ? { [x]: point.x, [y]: point.y } : { [x]: point.x }, also);
    return { move, click: move };
  },

  window({ start, length }, pressed, controls) {
    const left = controls.values[start];
    const right = left + controls.values[length];
    const grip = Math.min(GRIP_PX * pressed.pixel, (right - left) / 4);
    const near = (edge, outwards) => {
      const beyond = (pressed.x - edge) * outwards;
      return beyond > -grip && beyond < GRIP_PX * pressed.pixel;
    };
    const stretchFrom = (anchor) => ({ x }) => slide(controls, { [start]: Math.min(anchor, x), [length]: Math.abs(x - anchor) });
    const moveTo = (position) => slide(controls, { [start]: position });
    const click = ({ x }) => moveTo(x - (right - left) / 2);

    if (near(left, -1)) return { move: stretchFrom(right), click };
    if (near(right, 1)) return { move: stretchFrom(left), click };
    if (pressed.x > left && pressed.x < right) return { move: ({ x }) => moveTo(left + x - pressed.x), click };
    return { move: stretchFrom(pressed.x), click };
  },

  place: ({ control }, _start, controls) => ({
    move() {},
    click: ({ x, y }) => controls.widgets[control].add(`${x.toFixed(3)},${y.toFixed(3)}`),
  }),
};

// Move sliders to their stops nearest these values.
function slide(controls, values, also = {}) {
  const snapped = Object.entries(values).map(([name, value]) => {
    const slider = controls.widgets[name];
    return [name, slider.stops[slider.nearest(value)]];
  });
  const wanted = { ...Object.fromEntries(snapped), ...also };
  if (Object.entries(wanted).some(([name, value]) => controls.values[name] !== value)) controls.set(wanted);
}

export function attachGesture(figure, controls) {
  const { host, spec } = figure;
  host.dataset.gesture = spec.gesture.kind;
  host.onpointerdown = (press) => {
    const pressed = figure.plot?.locate(press);
    if (!pressed?.inside || press.button !== 0) return;
    const { move, click } = GESTURES[spec.gesture.kind](spec.gesture, pressed, controls);
    let moved = false;
    host.setPointerCapture(press.pointerId);
    host.onpointermove = (event) => {
      moved ||= Math.hypot(event.clientX - press.clientX, event.clientY - press.clientY) > 3;
      if (moved) move(figure.plot.locate(event));
    };
    host.onpointerup = () => moved || click(pressed);
    host.onlostpointercapture = () => (host.onpointermove = host.onpointerup = null);
  };
}
