import { useEffect, useLayoutEffect, useState } from "preact/hooks";
import { change, chosen } from "../address.ts";

const DARK = matchMedia("(prefers-color-scheme: dark)");

/** The address names a chosen theme, so that it can be shared. It is put back there after Back, which must not undo it. */
export function useTheme(address: URLSearchParams) {
  const [theme, setTheme] = useState(chosen(address, "theme", ["light", "dark"]));
  const [isSystemDark, setSystemDark] = useState(DARK.matches);
  useLayoutEffect(() => {
    const follow = () => setSystemDark(DARK.matches);
    DARK.addEventListener("change", follow);
    return () => DARK.removeEventListener("change", follow);
  }, []);
  useEffect(() => {
    document.documentElement.dataset.theme = theme ?? "";
    if (theme && address.get("theme") !== theme) change({ theme }, "replace");
  }, [theme, address.get("theme")]);
  const isDark = theme ? theme === "dark" : isSystemDark;
  function toggle(): void {
    setTheme(isDark ? "light" : "dark");
    change({ theme: isDark ? "light" : "dark" }, "replace");
  }
  return { isDark, toggle };
}
