import type { LagReport } from "../monitor/lag.ts";
import { aligned, bold, count, dim, duration, printable } from "./text.ts";

const age = (seconds: number) => (seconds === 0 ? "0 s" : duration(seconds));

export function lagLines(report: LagReport): string[] {
  const rows = report.topologies.flatMap(({ topology, partitions }) =>
    partitions.map((lag) => [
      topology,
      lag.topic,
      String(lag.partition),
      count(lag.recordsBehind),
      age(lag.secondsBehind),
      lag.status,
      printable(lag.owner ?? "–"),
    ]),
  );
  const [heading, ...lines] = aligned(
    [["topology", "topic", "partition", "records behind", "time behind", "status", "owner"], ...rows],
    "llrrrll",
  );
  const { status, recordsBehind, tripsWaiting, secondsToCatchUp, routesAgeSeconds } = report;
  const catchUp = secondsToCatchUp === null ? "lag is not shrinking" : `about ${age(secondsToCatchUp)} to catch up`;
  const facts = [
    recordsBehind === 0 ? "no lag" : `${count(tripsWaiting)} trips waiting, ${catchUp}`,
    routesAgeSeconds === null ? "no routes yet" : `routes planned ${duration(routesAgeSeconds)} ago`,
  ];
  return [dim(heading!), ...lines, "", `${bold(status)}: ${facts.join("; ")}.`];
}
