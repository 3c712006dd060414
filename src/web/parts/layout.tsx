import type { ComponentChildren } from "preact";
import { useLayoutEffect, useRef } from "preact/hooks";
import { change, wholeNumberIn } from "../address.ts";
import { type Answer, isStale } from "../api.ts";
import { capitalized } from "../format.ts";
import type { PageProps } from "../page.ts";

interface SectionProps {
  title: string;
  note?: ComponentChildren;
  /** The answers that the section shows. It is dimmed while one of them is out of date. */
  answers?: Answer<unknown>[] | undefined;
  children: ComponentChildren;
}

export function Section({ title, note, answers, children }: SectionProps) {
  return (
    <section aria-busy={answers?.some(isStale)}>
      <h2>{title}</h2>
      {note && <p class="soft">{note}</p>}
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }) {
  return <p class="empty">{children}</p>;
}

/** Stands in for an answer that has not come, or shows its error. */
export function Waiting({ answer, doing = "Loading…" }: { answer: Answer<unknown>; doing?: string }) {
  return <Empty>{answer.error ?? doing}</Empty>;
}

export function Figure({ label, value, children }: { label: string; value: string; children?: ComponentChildren }) {
  return (
    <div>
      <dt class="soft">{label}</dt>
      <dd>
        <strong>{value}</strong>
        <span class="soft">{children ?? "\u00a0"}</span>
      </dd>
    </div>
  );
}

export function Status({ status }: { status: string }) {
  return <span class={`status-${status}`}>{status === "ok" ? "OK" : capitalized(status.replace("-", " "))}</span>;
}

interface SelectProps<Choice> {
  label: string;
  /** Its name in the address. */
  name: string;
  value: Choice | undefined;
  choices: readonly Choice[];
  /** The label of choosing nothing, where that is allowed. */
  none?: string | undefined;
  labelOf?(choice: Choice): string;
  /** By default, the choice goes into the address. */
  onChoose?(choice: string): void;
}

export function Select<Choice extends string | number>(props: SelectProps<Choice>) {
  const { label, name, value, choices, none, labelOf, onChoose = (choice) => change({ [name]: choice }) } = props;
  return (
    <label>
      {label}
      <select name={name} value={value ?? ""} onChange={(event) => onChoose(event.currentTarget.value)}>
        {none && <option value="">{none}</option>}
        {choices.map((choice) => (
          <option key={choice} value={choice}>
            {labelOf?.(choice) ?? capitalized(String(choice))}
          </option>
        ))}
      </select>
    </label>
  );
}

/** The services that have trips, and the one in the address even if it has none. */
export function servicesOf({ address, city, services }: PageProps): string[] {
  return city.services.filter(
    (name) => name === address.get("service") || services.some((row) => row.service === name),
  );
}

export function ServiceSelect(props: Pick<SelectProps<string>, "value" | "choices" | "none">) {
  if (props.choices.length < 2 && !(props.none && props.value)) return null;
  return <Select label="Service" name="service" labelOf={String} {...props} />;
}

interface NumberProps {
  address: URLSearchParams;
  label: string;
  name: string;
  /** What an empty field means. */
  none: string;
}

/** The number counts once the field is left, since each digit on the way could start a search. */
export function NumberField({ address, label, name, none }: NumberProps) {
  const value = String(wholeNumberIn(address, name) ?? "");
  const field = useRef<HTMLInputElement>(null);
  // The input has no `value` attribute, since each poll would then write over what is being typed.
  useLayoutEffect(() => {
    field.current!.value = value;
  }, [value]);
  return (
    <label>
      {label}
      <input
        ref={field}
        type="number"
        name={name}
        min={1}
        placeholder={none}
        onChange={(event) => change({ [name]: event.currentTarget.value, offset: undefined })}
      />
    </label>
  );
}

export interface LegendEntry {
  colour: string;
  label: string;
}

export function Legend({ entries }: { entries: LegendEntry[] }) {
  return (
    <ul class="legend">
      {entries.map(({ colour, label }) => (
        <li key={colour + label}>
          <span class="swatch" style={{ background: colour }} />
          {label}
        </li>
      ))}
    </ul>
  );
}

export function Notices({ of }: { of: (string | false | null | undefined)[] | undefined }) {
  return [...new Set(of)].filter(Boolean).map((notice) => (
    <p key={notice} class="notice">
      {notice}
    </p>
  ));
}

interface ActionProps {
  /** Without it, the button is shown as disabled. */
  onClick: (() => void) | undefined;
  label?: string;
  isPressed?: boolean;
  children: ComponentChildren;
}

/** A button that stays reachable by keyboard while it can do nothing, so that focus is never lost. */
export function Action({ onClick, label, isPressed, children }: ActionProps) {
  return (
    <button type="button" aria-label={label} aria-pressed={isPressed} aria-disabled={!onClick} onClick={onClick}>
      {children}
    </button>
  );
}
