import { MILES_PER_UNIT, unitsOf } from "../../cities/units.ts";
import { useCanvas } from "./canvas.ts";

const LONGEST_PX = 110;

export function ScaleBar() {
  const { city, size, pxPerMetre } = useCanvas();
  const { distanceName, fromMiles } = unitsOf(city);
  const pxPerUnit = pxPerMetre / fromMiles(MILES_PER_UNIT.metres);
  const power = 10 ** Math.floor(Math.log10(LONGEST_PX / pxPerUnit));
  const length = [5, 2, 1].map((digit) => digit * power).find((one) => one * pxPerUnit <= LONGEST_PX) ?? power;
  return (
    <g class="scale" transform={`translate(8,${size.height - 8})`}>
      <path d={`M0,-5V0H${length * pxPerUnit}V-5`} />
      <text class="place-name" x={4} y={-6}>
        {Number(length.toPrecision(1))} {distanceName.replace("miles", "mi")}
      </text>
    </g>
  );
}
