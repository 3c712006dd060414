import { useState } from "preact/hooks";

/** A finger gets no tooltip, so the title of the mark that it taps is written out under the picture. */
export function useReadout() {
  const [mark, setMark] = useState<Element | null>(null);
  const title = mark?.isConnected && mark.querySelector(":scope > title")?.textContent;
  return {
    onTap: ({ target }: Event) => setMark(target as Element),
    readout: title && <p class="soft readout">{title}</p>,
  };
}
