import { useLayoutEffect, useState } from "preact/hooks";
import { describeArea } from "../../planning/areas.ts";
import { describeChoices, type StatedPlan } from "../../planning/choices.ts";
import { DEFAULT_OPTIONS } from "../../planning/options.ts";
import { change, chosen, queryOf } from "../address.ts";
import { current, useApi } from "../api.ts";
import { zoneName } from "../map/city.ts";
import { RouteLines, Stops } from "../map/route-lines.tsx";
import { ZoneMap } from "../map/zone-map.tsx";
import type { PageProps } from "../page.ts";
import { categoryColour } from "../parts/colours.ts";
import { Action, Notices, Section } from "../parts/layout.tsx";
import { Scores } from "./draw-scores.tsx";
import { StopList } from "./draw-stops.tsx";
import { type Call, linesOfText, MAX_LINES, streetsOf, textOfLines } from "./drawing.ts";
import { EffortControl, effortIn, PlanControls, REPLAN_MS, usePlanChoices, zonesIn } from "./plan-choices.tsx";
import { PlanDownloads } from "./plan-downloads.tsx";
import { Badge, describeSchedule } from "./route-list.tsx";

export function Draw(props: PageProps) {
  const { address, city } = props;
  const choices = usePlanChoices(props);
  const { query } = choices;
  const { canStop, callsOf, withStop } = streetsOf(city, query.area);
  const inArea = zonesIn(city, query.area).filter(canStop);
  const drawing = useDrawing(props);
  const { lines, active, held, save } = drawing;
  const stops = lines[active]!;
  const calls = callsOf(stops);

  const zonesOf = (line: number[]) => callsOf(line).map(({ zone }) => zone);
  const complete = lines.filter(({ length }) => length > 1);
  const scored = useApi<StatedPlan>(
    complete.length > 0 ? `routes/score${queryOf(query)}` : undefined,
    REPLAN_MS,
    JSON.stringify({ lines: complete.map(zonesOf) }),
  );
  const plan = current(scored);
  const k = Math.max(query.vehicles ? DEFAULT_OPTIONS.k : 1, complete.length);
  const found = useApi<StatedPlan>(
    `routes${queryOf({ ...query, method: "network", k, effort: effortIn(address) })}`,
    REPLAN_MS,
  );
  const routeOf = (line: number[]) => plan?.routes[complete.indexOf(line)];
  const nameOf = (line: number[]) =>
    [...new Set([line[0], line.at(-1)])].map((id) => city.zones.get(id!)?.name ?? "No stops yet").join(" ↔ ");
  const best = current(found)?.routes.map(({ zones }) => zones);
  const twice = calls.find(({ zone }, at) => calls.findIndex((call) => call.zone === zone) < at);

  const addLine = () => save([...lines, []], lines.length);
  const deleteLine = () => save(lines.toSpliced(active, 1), Math.max(0, active - 1));
  const setStops = (next: number[], toHold?: number) => save(lines.with(active, next), active, toHold);
  /** A call that was filled in becomes a stop of its own. */
  function hold(call: Call | undefined): void {
    if (call?.isFilledIn) setStops(stops.toSpliced(call.stop, 0, call.zone), call.stop);
    else drawing.hold(call?.stop);
  }
  function pick(zone: number): void {
    const call = calls.find((one) => one.zone === zone && !one.isFilledIn) ?? calls.find((one) => one.zone === zone);
    if (held !== undefined && zone === stops[held]) setStops(stops.toSpliced(held, 1));
    else if (call && (held === undefined || !call.isFilledIn)) hold(call);
    else if (canStop(zone)) setStops(held === undefined ? withStop(stops, zone) : stops.with(held, zone));
  }

  return (
    <>
      <h1>Draw your own lines</h1>
      <PlanControls {...props} choices={choices} notices={(plan ?? current(found))?.notices}>
        <EffortControl address={address} />
      </PlanControls>
      <div class="columns">
        <div class="sticky">
          <Section
            title={`Line ${active + 1}`}
            note={
              held === undefined
                ? "Click a blue zone to add a stop there. Click a stop to move it or to remove it."
                : "Click a zone to move the stop there, or the stop again to remove it."
            }
          >
            <ZoneMap
              key={query.area}
              city={city}
              label={`Map of your lines in ${describeArea(query.area)}`}
              choices={plan && describeChoices(plan)}
              legend={lines.map((line, index) => ({ colour: categoryColour(index), label: nameOf(line) }))}
              isExplained
              framed={inArea}
              maxHeight={720}
              fillOf={({ id }) => (canStop(id) ? "var(--q0)" : "var(--wash)")}
              titleOf={({ id, name }) => (canStop(id) ? name : `${name}: outside the area, or cut off from it`)}
              picked={stops[held ?? -1]}
              onPick={pick}
            >
              <RouteLines routes={lines.map((line) => ({ zones: zonesOf(line) }))} />
              <Stops zones={stops} radiusPx={5.5} colour={categoryColour(active)} />
            </ZoneMap>
            <Notices of={[twice && `This line doubles back: it calls twice at ${zoneName(city, twice.zone)}.`]} />
          </Section>
        </div>
        <div>
          <Scores scored={complete.length > 0 ? scored : undefined} found={found} k={k} />
          <Section
            title="Your lines"
            note="They run both ways. Between two stops that do not touch, a line also calls at each zone of the shortest path."
          >
            <div class="controls">
              <Action onClick={drawing.undo}>Undo</Action>
              <Action onClick={stops.length > 0 && lines.length < MAX_LINES ? addLine : undefined}>New line</Action>
              <Action onClick={textOfLines(lines) ? deleteLine : undefined}>Delete line {active + 1}</Action>
              <Action onClick={best?.length ? () => save(best, 0) : undefined}>Start from the best found</Action>
            </div>
            <ol class="routes">
              {lines.map((line, index) => (
                <li key={index} class={index === active ? "lit" : undefined}>
                  <button type="button" aria-expanded={index === active} onClick={() => drawing.open(index)}>
                    <Badge index={index} />
                    <strong>{nameOf(line)}</strong>
                    <span class="soft">
                      {line.length < 2
                        ? "A line needs two stops."
                        : routeOf(line)
                          ? describeSchedule([routeOf(line)!])
                          : "…"}
                    </span>
                  </button>
                  {index === active && (
                    <StopList
                      city={city}
                      inArea={inArea}
                      calls={calls}
                      held={held}
                      onHold={hold}
                      onPick={pick}
                      onRemove={(at) => setStops(stops.toSpliced(at, 1))}
                    />
                  )}
                </li>
              ))}
            </ol>
            <div class="controls">
              <PlanDownloads city={city} plan={plan} />
            </div>
          </Section>
        </div>
      </div>
    </>
  );
}

/** The lines and the open one are in the address. `held` is the stop that the next zone will replace. */
function useDrawing({ address, city }: PageProps) {
  const text = address.get("lines") ?? "";
  const lines = linesOfText(city, text);
  const lineNumbers = lines.map((_, index) => index + 1);
  const active = (chosen(address, "line", lineNumbers) ?? 1) - 1;
  const [holding, setHolding] = useState<{ at: number; text: string; active: number }>();
  const [earlier, setEarlier] = useState<{ lines: string; line: number; became: string }[]>([]);
  // The browser's Back button undoes edits too, so those that came after the lines in the address are dropped.
  const edits = earlier.slice(0, earlier.findLastIndex(({ became }) => became === text) + 1);

  function save(next: number[][], open: number, toHold?: number): void {
    setEarlier([...edits, { lines: text, line: active + 1, became: textOfLines(next) }]);
    setHolding(toHold === undefined ? undefined : { at: toHold, text: textOfLines(next), active: open });
    change({ lines: textOfLines(next), line: open + 1 });
  }
  function undo(): void {
    const last = edits.at(-1);
    setEarlier(edits.slice(0, -1));
    if (last) change({ lines: last.lines, line: last.line }, "replace");
  }
  useLayoutEffect(() => {
    function press(event: KeyboardEvent): void {
      if (event.key === "Escape") setHolding(undefined);
      if (event.key === "z" && (event.ctrlKey || event.metaKey)) undo();
    }
    addEventListener("keydown", press);
    return () => removeEventListener("keydown", press);
  }, [earlier, text]);

  return {
    lines,
    active,
    held: holding?.text === text && holding.active === active ? holding.at : undefined,
    hold: (at: number | undefined) => setHolding(at === undefined ? undefined : { at, text, active }),
    open: (index: number) => change({ line: index + 1 }, "replace"),
    save,
    undo: edits.length > 0 ? undo : undefined,
  };
}
