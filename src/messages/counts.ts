// Counts as people read them, in messages, in the terminal and on the dashboard.

export const count = (value: number) => Math.round(value).toLocaleString("en-US");

/** Such as "1 trip" or "1,200 trips". */
export const counted = (value: number, noun: string) => `${count(value)} ${noun}${value === 1 ? "" : "s"}`;
