import { unescape as percentDecoded } from "node:querystring";
import { request } from "undici";
import { z } from "zod";
import { codeOf, InputError, messageOf } from "../../messages/errors.ts";

const CONTENT_TYPE = "application/vnd.schemaregistry.v1+json";

const bodySchema = z
  .object({
    id: z.int32(),
    schema: z.string(),
    schemaType: z.string().nullable(),
    references: z.array(z.object({ subject: z.string(), version: z.number() })).nullable(),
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
  /** The wait that `Retry-After` asks for, where it gives a number of seconds. */
  retryAfterMs?: number;
}

export interface Call {
  /** Below the registry's URL, with any query. */
  path: string;
  /** A call with a body is a POST. */
  body?: object;
}

function parseUrl(url: string, givenAs = "--registry (SCHEMA_REGISTRY_URL)"): URL {
  const parsed = URL.canParse(url) ? new URL(url) : undefined;
  // An @ after the host is the end of a password that held a / or a #, so the URL is never shown.
  const hasStrayAt = parsed && `${parsed.pathname}${parsed.search}${parsed.hash}`.includes("@");
  if (parsed && /^https?:$/.test(parsed.protocol) && !hasStrayAt) return parsed;
  throw new InputError(
    `${givenAs} is not a usable URL: write it as https://user:password@host:8081, ` +
      "with any special character in the password percent-encoded.",
  );
}

/** A registry's address without its credentials, fit to show and to store. `givenAs` names a bad one in its error. */
export function publicUrl(url: string, givenAs?: string): string {
  const { origin, pathname } = parseUrl(url, givenAs);
  return origin + pathname.replace(/\/+$/, "");
}

/** Makes single requests. README.md here says why @kafkajs/confluent-schema-registry does not make them. */
export function connect(url: string) {
  const parsed = parseUrl(url);
  const [username, password] = [percentDecoded(parsed.username), percentDecoded(parsed.password)];
  const headers = {
    "content-type": CONTENT_TYPE,
    "user-agent": "hailstream",
    authorization:
      username || password ? `Basic ${Buffer.from(`${username}:${password}`).toString("base64")}` : undefined,
  };
  const shown = (text: string) =>
    (password ? text.replaceAll(password, "***") : text)
      .replace(/\s+/g, " ")
      .slice(0, 300)
      .replace(/[. ]+$/, "");

  return async (signal: AbortSignal, call: Call): Promise<Answer> => {
    try {
      // Not `fetch`, which refuses some ports, such as 10080.
      const response = await request(publicUrl(url) + call.path, {
        method: call.body ? "POST" : "GET",
        body: call.body && JSON.stringify(call.body),
        headers,
        signal,
      });
      const body = registryBody(await response.body.text());
      return {
        status: response.statusCode,
        body,
        summary: `HTTP ${response.statusCode}${body.message ? `, ${shown(body.message)}` : ""}`,
        retryAfterMs: Math.max(0, 1000 * Number(response.headers["retry-after"])) || undefined,
      };
    } catch (error) {
      const summary = signal.aborted ? "no answer in time" : shown(String(codeOf(error) ?? messageOf(error)));
      return { body: {}, summary };
    }
  };
}

function registryBody(text: string): Answer["body"] {
  try {
    return bodySchema.parse(JSON.parse(text));
  } catch {
    return {};
  }
}
