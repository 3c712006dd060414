import { unescape as percentDecoded } from "node:querystring";
import { SchemaRegistry } from "@kafkajs/confluent-schema-registry";
import type { SchemaRegistryAPIClient } from "@kafkajs/confluent-schema-registry/dist/api/index.js";
import { z } from "zod";
import { codeOf, InputError, messageOf } from "../errors.ts";
import { unlessAborted } from "../signals.ts";

const bodySchema = z
  .object({
    id: z.int32(),
    schema: z.string(),
    schemaType: z.string().nullable(),
    references: z.array(z.object({ name: z.string(), subject: z.string(), version: z.number() })).nullable(),
    error_code: z.number(),
    message: z.string().nullable(),
  })
  .partial();

export interface Answer {
  /** Undefined where nothing answered. */
  status?: number;
  /** Empty unless it is a registry's JSON. */
  body: z.infer<typeof bodySchema>;
  /** What happened, to put in a message. It never holds the password. */
  summary: string;
}

export type Call = (api: SchemaRegistryAPIClient, options: { signal: AbortSignal }) => Promise<ClientResponse>;

interface ClientResponse {
  status(): number;
  data(): unknown;
  error(): Error | null;
}

export type Ask = (signal: AbortSignal, call: Call) => Promise<Answer>;

function parseUrl(url: string): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An @ after the host is the end of a password that held a / or a #, so the URL is never shown.
  if (
    parsed &&
    /^https?:$/.test(parsed.protocol) &&
    !`${parsed.pathname}${parsed.search}${parsed.hash}`.includes("@")
  ) {
    return parsed;
  }
  throw new InputError(
    "--registry (SCHEMA_REGISTRY_URL) is not a usable URL: write it as https://user:password@host:8081, " +
      "with any special character in the password percent-encoded.",
  );
}

/** A registry's address without its credentials, fit to show and to store. */
export function publicUrl(url: string): string {
  const { origin, pathname } = parseUrl(url);
  return origin + pathname.replace(/\/+$/, "");
}

/**
 * Makes single requests with the client's own REST layer. The methods above that layer will not do: `register` sets
 * the subject's compatibility or refuses any but one, errors lose the registry's code, and nothing has a time limit.
 */
export function connect(url: string): Ask {
  const parsed = parseUrl(url);
  const [username, password] = [percentDecoded(parsed.username), percentDecoded(parsed.password)];
  const client = new SchemaRegistry({
    host: publicUrl(url),
    clientId: "hailstream",
    auth: username || password ? { username, password } : undefined,
    retry: { retries: 0 },
  });
  const { api } = client as unknown as { api: SchemaRegistryAPIClient & { _manifest: { middleware: unknown[] } } };
  // A refusal is an answer too. It must pass the client's own middleware as one, and the option would add ours too late.
  api._manifest.middleware.unshift(() => ({
    response: (next: () => Promise<ClientResponse>) => next().catch((response) => response),
  }));
  const shown = (text: string) =>
    (password ? text.replaceAll(password, "***") : text)
      .replace(/\s+/g, " ")
      .slice(0, 300)
      .replace(/[. ]+$/, "");

  return async (signal, call) => {
    try {
      // The client never settles where a body breaks off, even once its request is aborted.
      const response = await unlessAborted(signal, call(api, { signal }));
      const failure = response.error();
      if (failure) throw failure;
      const status = response.status();
      const body = bodySchema.safeParse(response.data()).data ?? {};
      return { status, body, summary: `HTTP ${status}${body.message ? `, ${shown(body.message)}` : ""}` };
    } catch (error) {
      return {
        body: {},
        summary: signal.aborted ? "no answer in time" : shown(String(codeOf(error) ?? messageOf(error))),
      };
    }
  };
}
