import { useLayoutEffect, useRef, useState } from "preact/hooks";

/** Charts are drawn at their real width, so that their text keeps its size on a narrow screen. */
export function useWidth() {
  const ref = useRef<HTMLDivElement>(null);
  const [width, setWidth] = useState(0);
  useLayoutEffect(() => {
    const observer = new ResizeObserver(() => setWidth(ref.current?.clientWidth ?? 0));
    observer.observe(ref.current!);
    setWidth(ref.current!.clientWidth);
    return () => observer.disconnect();
  }, []);
  return { ref, width };
}
