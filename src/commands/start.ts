import { ENTRY_POINTS, startEarly } from "../concurrency/threads.ts";

// A run waits longest for its reader, so that thread starts even before the flags are loaded.
if (process.argv[2] === "run") startEarly(ENTRY_POINTS.reader);
void import("./executing.ts");
