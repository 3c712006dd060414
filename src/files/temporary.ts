import { mkdtemp, readdir, rm } from "node:fs/promises";
import { hostname, tmpdir } from "node:os";
import { join } from "node:path";
import { codeOf, messageOf } from "../errors.ts";

/** Containers that share a folder have process ids of their own, and host names too. */
const PREFIX = `hailstream-${hostname().replace(/\W/g, "").slice(0, 32)}-`;

/** A new temporary folder. Those of killed processes, which may hold gigabytes of a sort, are removed on the way. */
export async function temporaryFolder(): Promise<string> {
  for (const name of await readdir(tmpdir()).catch(() => [])) {
    const pid = name.startsWith(PREFIX) && /^(\d+)-\w{6}$/.exec(name.slice(PREFIX.length))?.[1];
    if (pid && hasEnded(Number(pid))) await rm(join(tmpdir(), name), { recursive: true }).catch(() => {});
  }
  return mkdtemp(join(tmpdir(), `${PREFIX}${process.pid}-`)).catch((error) => {
    throw new Error(`No temporary folder can be made in ${tmpdir()} (${messageOf(error)}): set TMPDIR to another.`);
  });
}

function hasEnded(pid: number): boolean {
  try {
    process.kill(pid, 0);
    return false;
  } catch (error) {
    return codeOf(error) === "ESRCH";
  }
}
