import type { ComponentChildren } from "preact";
import { change } from "../address.ts";
import type { Answer } from "../api.ts";
import { capitalized } from "../format.ts";

export function Section({
  title,
  note,
  children,
}: {
  title: string;
  note?: ComponentChildren;
  children: ComponentChildren;
}) {
  return (
    <section>
      <h2>{title}</h2>
      {note && <p class="soft">{note}</p>}
      {children}
    </section>
  );
}

export function Empty({ children }: { children: ComponentChildren }) {
  return <p class="empty">{children}</p>;
}

/** What stands in for an answer that has not come. */
export function Waiting({ answer, doing = "Loading…" }: { answer: Answer<unknown>; doing?: string }) {
  return <Empty>{answer.error ?? doing}</Empty>;
}

export function Figure({ label, value, children }: { label: string; value: string; children?: ComponentChildren }) {
  return (
    <div>
      <dt>{label}</dt>
      <dd>
        <strong>{value}</strong>
        <span class="soft">{children ?? "\u00a0"}</span>
      </dd>
    </div>
  );
}

interface SelectProps<Choice> {
  label: string;
  /** Its name in the address. */
  name: string;
  value: Choice | undefined;
  choices: readonly Choice[];
  /** The label of choosing nothing, where that is allowed. */
  none?: string;
  labelOf?(choice: Choice): string;
}

export function Select<Choice extends string | number>({
  label,
  name,
  value,
  choices,
  none,
  labelOf,
}: SelectProps<Choice>) {
  return (
    <label>
      {label}
      <select name={name} value={value ?? ""} onChange={(event) => change({ [name]: event.currentTarget.value })}>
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

export function Legend({ entries }: { entries: { colour: string; label: string }[] }) {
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
