import { type Size, useCanvas } from "./canvas.ts";
import type { Point } from "./cells.ts";

const CHARACTER_PX = 6.4;
/** The corners that the buttons for zooming and the scale bar take. */
const BUTTONS = { width: 40, height: 104 };
const SCALE = { width: 120, height: 28 };
/** A zone that is narrower on the screen is named only if it is asked for. */
const LEAST_ZONE_PX = 44;
const DOT_PX = 3;
const SQUARE_PX = 4;
const ROW_PX = 14;
/** A leader, the thin line from a name to its place, would seem to point at any other place that is this near it. */
const CLEARANCE_PX = 12;
/** A name farther than this from its place is tied to it by a thin line. */
const BESIDE_PX = 18;
/** Where a name may stand, sideways and down from its place, nearest first. */
const OFFSETS = [4, 10, 16, 26, 40, 60]
  .flatMap((aside) => [0, -12, 12, -22, 22, -34, 34].map((down): Point => [aside, down]))
  .filter(([aside, down]) => Math.hypot(aside, down) >= 10)
  .sort(([ax, ay], [bx, by]) => ax + 1.5 * Math.abs(ay) - (bx + 1.5 * Math.abs(by)));

const isInside = ([x, y]: Point, { width, height }: Size) => x >= 0 && x <= width && y >= 0 && y <= height;

/** Names some zones, and on a zoomed map also each other that is large enough. No name may lie across one of the `lines`. */
export function PlaceNames({ zones, lines }: { zones: number[]; lines: Point[][] }) {
  const { city, size, at, isZoomed, pxPerMetre } = useCanvas();
  const large = [...city.zones.values()].filter(
    ({ squareMetres }) => isZoomed && Math.sqrt(squareMetres) * pxPerMetre >= LEAST_ZONE_PX,
  );
  const places = [...new Set([...zones, ...large.map(({ id }) => id)])]
    .map((zone) => ({ name: city.zones.get(zone)!.name, point: at(zone) }))
    .filter(({ point }) => isInside(point, size));
  return placed(places, lines, size).map(({ rows, point, x, y, side }) => (
    <g key={String(point)}>
      {Math.hypot(x - point[0], y - point[1]) > BESIDE_PX && <path class="leader" d={`M${point}L${x},${y}`} />}
      {rows.map((row, index) => (
        <text
          key={row}
          class="place-name"
          x={x + 2 * side}
          y={y + 4 + (index - (rows.length - 1) / 2) * ROW_PX}
          text-anchor={side > 0 ? "start" : "end"}
        >
          {row}
        </text>
      ))}
    </g>
  ));
}

/** Each name takes the nearest spot that is clear of lines and of other names. One that finds none is left out. */
function placed(places: { name: string; point: Point }[], lines: Point[][], size: Size) {
  const dots = places.flatMap(({ point: [x, y] }) =>
    [-DOT_PX, 0].map((up): Point[] => [
      [x - DOT_PX, y + up],
      [x + DOT_PX, y + up],
    ]),
  );
  const filled = ({ width, height }: Size, [left, top]: Point) =>
    Array.from({ length: height / SQUARE_PX }, (_, row) =>
      [left, left + width].map((x): Point => [x, top + row * SQUARE_PX]),
    );
  const corners = [
    ...filled(BUTTONS, [size.width - BUTTONS.width, 0]),
    ...filled(SCALE, [0, size.height - SCALE.height]),
  ];
  const taken = new Set([...lines, ...dots, ...corners].flatMap(squaresAlong));
  const written = new Set<number>();
  return places.flatMap(({ name, point }) => {
    const others = places.filter((other) => other.point !== point).map((other) => other.point);
    for (const [aside, down] of OFFSETS) {
      for (const { rows, side } of formsOf(name)) {
        const [x, y] = [point[0] + side * aside, point[1] + down];
        const end = x + side * (Math.max(...rows.map(({ length }) => length)) * CHARACTER_PX + 8);
        const halfPx = (rows.length * ROW_PX) / 2;
        if (end < 0 || end > size.width || y < halfPx || y > size.height - halfPx) continue;
        const squares = Array.from(
          { length: 4 * rows.length + 1 },
          (_, step) => y - halfPx + (step * ROW_PX) / 4,
        ).flatMap((level) => squaresAlong([x, end].map((at) => [at, level])));
        const leader = squaresAlong([point, [x, y]]);
        if (squares.some((square) => taken.has(square)) || leader.some((square) => written.has(square))) continue;
        if (others.some((other) => passesNear(point, [x, y], other))) continue;
        for (const square of [...squares, ...leader]) taken.add(square);
        for (const square of squares) written.add(square);
        return [{ rows, point, x, y, side }];
      }
    }
    return [];
  });
}

/** The ways to write a name: on one row or on two, and to the right or the left of its place. */
function formsOf(name: string) {
  const offMiddle = (at: number) => Math.abs(at - name.length / 2);
  const [cut] = [...name.matchAll(/[ /]/g)].map(({ index }) => index + 1).sort((a, b) => offMiddle(a) - offMiddle(b));
  const forms = cut ? [[name], [name.slice(0, cut).trim(), name.slice(cut)]] : [[name]];
  return forms.flatMap((rows) => [1, -1].map((side) => ({ rows, side })));
}

function passesNear([ax, ay]: Point, [bx, by]: Point, [x, y]: Point): boolean {
  const along = Math.min(1, ((x - ax) * (bx - ax) + (y - ay) * (by - ay)) / ((bx - ax) ** 2 + (by - ay) ** 2));
  return along > 0 && Math.hypot(ax + along * (bx - ax) - x, ay + along * (by - ay) - y) < CLEARANCE_PX;
}

/** The squares of a fine grid that a line passes through, each as one number. */
function squaresAlong(line: Point[]): number[] {
  return line.slice(1).flatMap(([bx, by], index) => {
    const [ax, ay] = line[index]!;
    const steps = Math.ceil(Math.hypot(bx - ax, by - ay) / SQUARE_PX) || 1;
    return Array.from({ length: steps + 1 }, (_, step) => {
      const [x, y] = [ax + ((bx - ax) * step) / steps, ay + ((by - ay) * step) / steps];
      return Math.round(x / SQUARE_PX) * 10_000 + Math.round(y / SQUARE_PX);
    });
  });
}
