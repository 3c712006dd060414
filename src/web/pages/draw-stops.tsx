import { useRef, useState } from "preact/hooks";
import { type City, zoneName } from "../map/city.ts";
import { Action, Select } from "../parts/layout.tsx";
import type { Call } from "./drawing.ts";

interface Props {
  city: City;
  inArea: number[];
  calls: Call[];
  held: number | undefined;
  onHold(call: Call | undefined): void;
  onPick(zone: number): void;
  onRemove(stop: number): void;
}

/** All that a click on the map does, for the keyboard. */
export function StopList({ city, inArea, calls, held, onHold, onPick, onRemove }: Props) {
  const [wanted, setWanted] = useState<number>();
  const controls = useRef<HTMLDivElement>(null);
  const nameOf = (zone: number) => zoneName(city, zone);
  const free = inArea
    .filter((zone) => !calls.some((call) => call.zone === zone))
    .sort((a, b) => nameOf(a).localeCompare(nameOf(b)));
  const zone = free.find((one) => one === wanted);
  const focusZones = () => controls.current!.querySelector("select")!.focus({ preventScroll: true });
  const isHeld = ({ stop, isFilledIn }: Call) => stop === held && !isFilledIn;
  function hold(call: Call): void {
    onHold(isHeld(call) ? undefined : call);
    focusZones();
  }
  function remove(at: number): void {
    // The button that has the focus may go with the stop, so the focus moves first.
    focusZones();
    onRemove(at);
  }
  return (
    <div class="details">
      <ol class="stops">
        {calls.map((call, at) => (
          <li key={at}>
            <span class={call.isFilledIn ? "soft" : undefined}>
              {nameOf(call.zone)}
              {call.isFilledIn && ", filled in"}
            </span>
            <Action label={`Move ${nameOf(call.zone)}`} isPressed={isHeld(call)} onClick={() => hold(call)}>
              Move
            </Action>
            <Action
              label={`Remove ${nameOf(call.zone)}`}
              onClick={call.isFilledIn ? undefined : () => remove(call.stop)}
            >
              Remove
            </Action>
          </li>
        ))}
      </ol>
      <div class="controls" ref={controls}>
        <Select
          label="Zone"
          name="zone"
          value={zone}
          choices={free}
          none="Choose one"
          labelOf={nameOf}
          onChoose={(id) => setWanted(id ? Number(id) : undefined)}
        />
        <Action onClick={zone === undefined ? undefined : () => onPick(zone)}>
          {held === undefined ? "Add the stop" : "Move the stop here"}
        </Action>
      </div>
    </div>
  );
}
