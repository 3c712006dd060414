import { InputError } from "../errors.ts";
import type { NamespaceRequest } from "../jobs/opening.ts";
import { namespaceFault } from "../namespace/names.ts";
import { type Reporter, silentReporter } from "../reporter.ts";

/** Where results live, as the flags of the same names say. Only TLS and SASL come from the environment. */
export interface Where {
  data?: string;
  brokers?: string;
  registry?: string;
  namespace?: string;
  signal?: AbortSignal;
  onWarning?(message: string): void;
}

export function requestOf({ data, brokers, registry, namespace = "hailstream" }: Where): NamespaceRequest {
  const fault = namespaceFault(namespace);
  if (fault) throw new InputError(`The namespace cannot be "${namespace}". ${fault}`);
  return { location: { namespace, dataFolder: data, brokers, registryUrl: registry }, settings: {} };
}

export function reporterOf({ onWarning }: Where): Reporter {
  return { ...silentReporter, warn: (message) => onWarning?.(message) };
}
