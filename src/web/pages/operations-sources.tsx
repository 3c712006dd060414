import type { PartitionLag } from "../../results/monitor/lag.ts";
import type { ReplayState } from "../../results/replays.ts";
import { type Page, SLOW_POLL_MS, useApi } from "../api.ts";
import { count, counted, duration, percent } from "../format.ts";
import type { PageProps } from "../page.ts";
import { Empty, Notices, Section, Status } from "../parts/layout.tsx";
import { type Column, Table } from "../parts/table.tsx";

const SHOWN_REPLAYS = 30;
const SHOWN_FILES = 3;

export const LAG_COLUMNS: Column<PartitionLag>[] = [
  { heading: "Partition", kind: "number", cell: (row) => row.partition },
  { heading: "Records behind", kind: "number", cell: (row) => count(row.recordsBehind) },
  { heading: "Time behind", kind: "number", cell: (row) => duration(row.secondsBehind) },
  { heading: "Status", cell: (row) => <Status status={row.status} /> },
];

function namesOf({ sources, files }: ReplayState): string {
  const more = files > SHOWN_FILES ? ` and ${counted(files - SHOWN_FILES, "other file")}` : "";
  return sources.slice(0, SHOWN_FILES).join(", ") + more;
}

function stateOf({ removal, finished, sending, sentTrips, expectedTrips }: ReplayState): string {
  if (removal) return removal === "partial" ? "Some have been removed since" : "Being removed, or cut off in that";
  return finished ? "Finished" : `${sending ? "Sending" : "Not sending"}, at ${percent(sentTrips, expectedTrips)}`;
}

export function Sources({ replays = [], lag }: PageProps) {
  const tables = useApi<Page<{ notices?: string[] }>>("stats", SLOW_POLL_MS).data?.items;
  const followed = lag?.topologies.find(({ topology }) => topology === "source")?.partitions ?? [];
  const unfinishedFirst = replays.toSorted(
    (a, b) => Number(a.finished && !a.removal) - Number(b.finished && !b.removal),
  );
  const isCut = replays.length > SHOWN_REPLAYS;
  return (
    <Section
      title="Sources"
      note={`${isCut ? `These are ${SHOWN_REPLAYS} of ${count(replays.length)} replays. ` : ""}Trips that were posted or produced one by one are not listed.`}
    >
      <Notices of={tables?.flatMap(({ notices }) => notices ?? [])} />
      {replays.length + followed.length === 0 && <Empty>No file has been replayed, and no topic is followed.</Empty>}
      {followed.length > 0 && (
        <Table
          label="Followed topics"
          rows={followed}
          columns={[{ heading: "Followed topic", kind: "id", cell: (row) => row.topic }, ...LAG_COLUMNS]}
        />
      )}
      {replays.length > 0 && (
        <Table
          label="Replays"
          rows={unfinishedFirst.slice(0, SHOWN_REPLAYS)}
          columns={[
            { heading: "Files", kind: "id", cell: namesOf },
            { heading: "Trips sent", kind: "number", cell: (replay) => count(replay.sentTrips) },
            { heading: "State", cell: stateOf },
          ]}
        />
      )}
    </Section>
  );
}
