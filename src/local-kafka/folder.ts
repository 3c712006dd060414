import { mkdtemp, rm } from "node:fs/promises";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { ClassicLevel } from "classic-level";
import { codeOf, InputError, messageOf } from "../errors.ts";
import { assertWritableFolder } from "../files/write.ts";

/** A broker's folder, which is this process's alone until it is released. */
export interface HeldFolder {
  path: string;
  isTemporary: boolean;
  release(): Promise<void>;
}

/** With no folder named, it is a temporary one, which releasing removes. */
export async function holdFolder(folder: string | undefined): Promise<HeldFolder> {
  const path = resolve(folder ?? tmpdir());
  if (path.includes(",")) {
    throw new InputError(`Kafka would read the comma in ${path} as a separator: give --dir a path without one.`);
  }
  await assertWritableFolder(path);
  if (folder === undefined) {
    const temporary = await mkdtemp(join(path, "hailstream-kafka-"));
    return { path: temporary, isTemporary: true, release: () => rm(temporary, { recursive: true, force: true }) };
  }

  // Kafka's own lock comes too late to protect the settings and the log. Node has no file locks, but LevelDB has
  // one, which the system frees however its holder dies.
  const lock = new ClassicLevel(join(path, "lock"));
  await lock.open().catch(({ cause }) => {
    throw new InputError(
      codeOf(cause) === "LEVEL_LOCKED"
        ? `${folder} is in use by another Kafka: stop that one, or choose another --dir.`
        : `${folder} cannot be used (${messageOf(cause)}): choose another --dir.`,
    );
  });
  return { path, isTemporary: false, release: () => lock.close() };
}
