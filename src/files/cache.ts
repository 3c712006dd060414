import envPaths from "env-paths";

/** Where downloads and Kafka's jars are kept unless `--cache` says otherwise. */
export function defaultCacheFolder(): string {
  return envPaths("hailstream", { suffix: "" }).cache;
}
