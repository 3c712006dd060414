// What all the endpoints of the API share.

import type {
  FastifyBaseLogger,
  FastifyInstance,
  FastifyReply,
  RawReplyDefaultExpression,
  RawRequestDefaultExpression,
  RawServerDefault,
} from "fastify";
import type { ZodTypeProvider } from "fastify-type-provider-zod";
import { z } from "zod";
import type { City } from "../cities/city.ts";
import { findChoice } from "../messages/choices.ts";
import type { Span } from "../results/spans.ts";
import { DAYPARTS } from "../trips/dayparts.ts";

export type Api = FastifyInstance<
  RawServerDefault,
  RawRequestDefaultExpression,
  RawReplyDefaultExpression,
  FastifyBaseLogger,
  ZodTypeProvider
>;

/** Only schemas and transit lines come in a body. The limit is half of what one record of the log may hold. */
export const MAX_BODY_BYTES = 256_000;

export class HttpError extends Error {
  constructor(
    readonly statusCode: number,
    message: string,
  ) {
    super(message);
  }
}

/** Plain coercion would read an empty parameter as 0. */
export const numeric = (range: z.ZodNumber) =>
  z.preprocess((text) => (typeof text === "string" && text.trim() !== "" ? Number(text) : text), range);

export const wholeNumber = (min: number, max: number) => numeric(z.number().int().min(min).max(max));

export const flag = (otherwise: boolean) => z.stringbool().default(otherwise);

/** Takes any case, and hyphens for spaces. */
export function choice<const Choices extends readonly string[]>(choices: Choices) {
  return z.preprocess((text) => findChoice(choices, String(text)) ?? text, z.enum(choices));
}

/** An endpoint's options. Any other query parameter is refused, so that a mistyped one is not ignored in silence. */
export function described<Shape extends z.ZodRawShape = Record<never, never>>(summary: string, query = {} as Shape) {
  return { schema: { summary, querystring: z.strictObject(query) } };
}

export const PAGING = {
  limit: wholeNumber(0, 1_000_000).optional().describe("The most items to give. By default, all."),
  offset: wholeNumber(0, Number.MAX_SAFE_INTEGER).default(0).describe("How many items to skip."),
};

export function page<Item>(all: Item[], { limit, offset }: { limit?: number | undefined; offset: number }) {
  return { total: all.length, offset, items: all.slice(offset, limit === undefined ? undefined : offset + limit) };
}

/** Fires when the client has gone. */
export function disconnectSignal(reply: FastifyReply): AbortSignal {
  const gone = new AbortController();
  if (reply.raw.destroyed) gone.abort();
  reply.raw.on("close", () => gone.abort());
  return gone.signal;
}

export function asDownload(reply: FastifyReply, type: string, name: string): FastifyReply {
  const inHeader = name
    .normalize("NFD")
    .replace(/\p{M}/gu, "")
    .replace(/[^\w.-]/g, "_");
  return reply.type(type).header("content-disposition", `attachment; filename="${inHeader}"`);
}

export const MONTHS = z
  .string()
  .max(4000)
  .optional()
  .describe("Only these months, such as 2025-01, 2024 or 2023-01..2023-06, with commas for more.");
export const serviceParameter = (city: City) => choice(city.services).optional().describe("Only this service.");
export const DAYPART = choice(DAYPARTS).optional().describe("Only pickups in this part of the week.");
export const LAST = z
  .string()
  .max(10)
  .optional()
  .describe("Only the windows of this span before the stream's clock, from 15m to 24h.");

/** The fields that tell a client which span a response is for. There are none for all time. */
export function statedSpan({ months, last, notices }: Span) {
  return months || last ? { months, last, notices } : {};
}
