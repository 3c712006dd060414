import "./main.css";
import { render } from "preact";
import { useEffect } from "preact/hooks";
import type { TripCount } from "../../topologies/records.ts";
import type { LagReport } from "../results/monitor/lag.ts";
import type { ReplayState } from "../results/replays.ts";
import type { StatsRow } from "../results/stats.ts";
import { RULES } from "../trips/rules.ts";
import { chosen, go, queryOf, useAddress } from "./address.ts";
import { type Page, SLOW_POLL_MS, useApi } from "./api.ts";
import { useTopic } from "./events.ts";
import { capitalized } from "./format.ts";
import { useCity } from "./map/city.ts";
import { Compare } from "./pages/compare.tsx";
import { Demand } from "./pages/demand.tsx";
import { Draw } from "./pages/draw.tsx";
import { Drivers } from "./pages/drivers.tsx";
import { Operations } from "./pages/operations.tsx";
import { Overview } from "./pages/overview.tsx";
import { Routes } from "./pages/routes.tsx";
import { Empty } from "./parts/layout.tsx";
import { useTheme } from "./parts/theme.ts";

const PAGES = {
  overview: Overview,
  routes: Routes,
  draw: Draw,
  compare: Compare,
  demand: Demand,
  drivers: Drivers,
  operations: Operations,
};
const HEALTH_POLL_MS = 1000;
/** What the links of the header keep of the address. */
const KEPT_CHOICES = "theme months service area daypart last unserved vehicles lines line".split(" ");
const PAGE_NAMES = Object.keys(PAGES) as (keyof typeof PAGES)[];

function App() {
  const address = useAddress();
  const page = chosen(address, "page", PAGE_NAMES) ?? "overview";
  const theme = useTheme(address);
  const counts = useTopic<TripCount>("trip-counts");
  const lag = useApi<LagReport>("lag", HEALTH_POLL_MS);
  const replays = useApi<Page<ReplayState>>("replays", HEALTH_POLL_MS).data?.items;
  const services = useApi<Page<StatsRow>>("stats/overall", SLOW_POLL_MS).data?.items ?? [];
  const city = useCity();
  useEffect(() => {
    document.title = `${capitalized(page)} · hailstream`;
  }, [page]);

  const Shown = PAGES[page];
  const kept = Object.fromEntries([...address].filter(([name]) => KEPT_CHOICES.includes(name)));
  const outage = lag.error ?? ((lag.isLost || counts.connection === "lost") && "The server cannot be reached.");
  const readTrips =
    counts.connection === "connecting"
      ? undefined
      : ["accepted", ...RULES].reduce((sum, name) => sum + (counts.values.get(name)?.trips ?? 0), 0);
  return (
    <>
      <header>
        <span class="brand">hailstream</span>
        <nav aria-label="Pages">
          {PAGE_NAMES.map((name) => (
            <a
              key={name}
              href={queryOf({ page: name, ...kept })}
              aria-current={name === page ? "page" : undefined}
              onClick={openInPlace}
            >
              {capitalized(name)}
            </a>
          ))}
        </nav>
        <button type="button" onClick={theme.toggle}>
          {theme.isDark ? "Light theme" : "Dark theme"}
        </button>
      </header>
      <main class={outage ? "out-of-date" : undefined}>
        <div role="status">
          {outage && <p class="notice offline">{outage} These are the last figures, and the page keeps asking.</p>}
        </div>
        {replays?.some((replay) => replay.invented) && (
          <p class="notice">
            These trips are invented. Replay a real month with <code>hailstream run yellow:2025-01 --serve</code>
          </p>
        )}
        {city ? (
          <Shown
            address={address}
            city={city}
            replays={replays}
            counts={counts.values}
            readTrips={readTrips}
            lag={outage ? undefined : lag.data}
            services={services}
          />
        ) : (
          <Empty>Loading the city…</Empty>
        )}
      </main>
      <footer class="soft">
        {city && `${city.wording.credit ?? ""} Times are ${city.name}'s.`}
        {city &&
          !city.hasOutlines &&
          " The zones' shapes are approximate: start the server with --zones for their outlines."}
      </footer>
    </>
  );
}

/** Follows a link without loading the page again, unless a key asks for a new tab or window. */
function openInPlace(event: MouseEvent): void {
  if (event.ctrlKey || event.metaKey || event.shiftKey) return;
  event.preventDefault();
  go((event.currentTarget as HTMLAnchorElement).search);
}

render(<App />, document.body.appendChild(document.createElement("div")));
