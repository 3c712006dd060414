// A map as an SVG file that needs no style sheet, with its title above it and its legend below.

import { create } from "d3-selection";
import type { LegendEntry } from "../parts/layout.tsx";

const STYLES =
  "fill stroke stroke-width stroke-linecap stroke-linejoin opacity paint-order font-size vector-effect".split(" ");
const ROW_PX = 20;
const CHARACTER_PX = 7;
const MARGIN_PX = 12;

interface Caption {
  /** Rows above the map. */
  title: string[];
  legend: LegendEntry[];
  credit: string;
}

export function mapFileOf(map: SVGSVGElement, { title, legend, credit }: Caption): string {
  const copy = map.cloneNode(true) as SVGSVGElement;
  for (const name of ["style", "tabindex"]) copy.removeAttribute(name);
  const copies = copy.querySelectorAll("*");
  for (const [at, element] of map.querySelectorAll("*").entries()) {
    const style = getComputedStyle(element);
    for (const name of ["class", "style"]) copies[at]!.removeAttribute(name);
    for (const name of STYLES) copies[at]!.setAttribute(name, style.getPropertyValue(name));
  }

  const file = create("svg")
    .attr("font-family", "sans-serif")
    .attr("font-size", 13)
    .attr("fill", resolved("var(--ink)"));
  file.append("rect").attr("width", "100%").attr("height", "100%").attr("fill", resolved("var(--paper)"));
  const width = Math.max(480, map.width.baseVal.value);
  const longRow = new RegExp(`\\S.{0,${Math.floor(width / CHARACTER_PX)}}(?= |$)|\\S+`, "g");
  let y = MARGIN_PX / 2;
  function write(text: string, indentPx = 0): void {
    for (const row of text.match(longRow) ?? []) {
      y += ROW_PX;
      file
        .append("text")
        .attr("x", MARGIN_PX + indentPx)
        .attr("y", y)
        .text(row);
    }
  }
  for (const row of title) write(row);
  file
    .append(() => copy)
    .attr("x", MARGIN_PX)
    .attr("y", y + MARGIN_PX);
  y += map.height.baseVal.value + MARGIN_PX;
  for (const { colour, label } of legend) {
    const swatch = file
      .append("rect")
      .attr("x", MARGIN_PX)
      .attr("y", y + ROW_PX - 11);
    swatch.attr("width", 12).attr("height", 12).attr("fill", resolved(colour));
    write(label, 18);
  }
  write(credit);
  file.attr("width", width + 2 * MARGIN_PX).attr("height", y + MARGIN_PX);
  return new XMLSerializer().serializeToString(file.node()!);
}

/** From one of the theme's variables to the colour that it has now. */
function resolved(colour: string): string {
  const probe = document.body.appendChild(document.createElement("span"));
  probe.style.color = colour;
  const { color } = getComputedStyle(probe);
  probe.remove();
  return color;
}
