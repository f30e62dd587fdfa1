// Points and rings, in metres of the map frame.

export const apart = (one, two) => Math.hypot(one[0] - two[0], one[1] - two[1]);
export const middle = (one, two) => [(one[0] + two[0]) / 2, (one[1] + two[1]) / 2];
export const ringsOf = (shape) => [shape.corners, ...(shape.holes ?? [])];
export const pointText = ([x, y]) => `${x.toFixed(2)}, ${y.toFixed(2)}`;

export function sides(ring, isLine = false) {
  return ring.map((corner, at) => [corner, ring[(at + 1) % ring.length]]).slice(0, isLine ? -1 : undefined);
}

export function areaOf(shape) {
  const [outer, ...holes] = ringsOf(shape).map((ring) => {
    return Math.abs(sides(ring).reduce((sum, [a, b]) => sum + (a[0] - b[0]) * (a[1] + b[1] - 2 * ring[0][1]), 0)) / 2;
  });
  return holes.reduce((rest, hole) => rest - hole, outer);
}

export const lengthOf = ({ corners }) => sides(corners, true).reduce((sum, side) => sum + apart(...side), 0);

function toSide([x, y], [a, b]) {
  const [dx, dy] = [b[0] - a[0], b[1] - a[1]];
  const along = Math.min(Math.max(((x - a[0]) * dx + (y - a[1]) * dy) / (dx * dx + dy * dy || 1), 0), 1);
  return apart([x, y], [a[0] + along * dx, a[1] + along * dy]);
}

export function holds(shape, [x, y], reach) {
  const all = ringsOf(shape).flatMap((ring) => sides(ring, shape.is_line));
  const crosses = ([a, b]) => a[1] > y !== b[1] > y && x < a[0] + ((y - a[1]) * (b[0] - a[0])) / (b[1] - a[1]);
  return all.some((side) => toSide([x, y], side) <= reach) || (!shape.is_line && all.filter(crosses).length % 2 === 1);
}

export function cellCentre({ x, y, yaw, size }, point) {
  const [cos, sin, dx, dy] = [Math.cos(yaw), Math.sin(yaw), point[0] - x, point[1] - y];
  const [u, v] = [dx * cos + dy * sin, dy * cos - dx * sin].map((metres) => (Math.floor(metres / size) + 0.5) * size);
  return [x + u * cos - v * sin, y + u * sin + v * cos].map((metres) => +metres.toFixed(3));
}
