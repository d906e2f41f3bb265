// The space in front of a person on a flat screen, seen from above and behind their shoulder.

const EYE = { behind: 0.6, above: 0.42 }; // m from the resting shoulder
const FLOOR = -0.4; // m: about the lap
const FOCUS = 600; // drawing units across a metre, at a metre
const HORIZON = -440;

function project(right, forward, up) {
  const size = 1 / Math.max(forward + EYE.behind, 0.3);
  const row = (height) => HORIZON + FOCUS * size * (EYE.above - height);
  return { x: FOCUS * size * right, y: row(up), floor: row(Math.min(FLOOR, up)), size };
}

/** Where a point of the room is drawn, with its shadow's row and its scale. */
export function place(point, { shoulder, axes, side }) {
  const offset = point.map((value, axis) => value - shoulder[axis]);
  const [outward, forward, up] = axes.map((axis) =>
    axis.reduce((sum, v, i) => sum + v * offset[i], 0),
  );
  return project(side === "right" ? outward : -outward, forward, up);
}

/** A grid under the hand, which shows how far away things are. */
export function floorLines() {
  const line = (from, to) => {
    const [a, b] = [project(...from, FLOOR), project(...to, FLOOR)];
    return { x1: a.x, y1: a.y, x2: b.x, y2: b.y };
  };
  const across = [0, 0.15, 0.3, 0.45, 0.6, 0.75].map((y) => line([-0.6, y], [0.6, y]));
  const along = [-0.6, -0.4, -0.2, 0, 0.2, 0.4, 0.6].map((x) => line([x, 0], [x, 0.75]));
  return [...across, ...along];
}
