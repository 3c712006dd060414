import { setTimeout as sleep } from "node:timers/promises";
import { InputError } from "../errors.ts";
import type { Reporter } from "../reporter.ts";
import { untilAborted } from "../signals.ts";
import { ERROR_CODES, type Registration, type Registry } from "./registry.ts";
import { type Answer, type Ask, type Call, connect, publicUrl } from "./remote-api.ts";
import { standingAlone } from "./schemas.ts";

export { publicUrl };

const START_UP_MS = 8000;
const START_UP_ATTEMPTS = 3;
const REQUEST_MS = 5000;
const FIRST_PAUSE_MS = 100;
const LONGEST_PAUSE_MS = 3000;

/** Someone else's registry, which speaks Confluent's REST API. */
export class RemoteRegistry implements Registry {
  private readonly ask: Ask;
  private readonly name: string;
  private isAway = false;

  constructor(
    url: string,
    private readonly reporter: Reporter,
  ) {
    this.ask = connect(url);
    this.name = `The schema registry at ${publicUrl(url)}`;
  }

  async register([first, ...others]: Registration[]): Promise<number[]> {
    if (!first) return [];
    const deadlineMs = performance.now() + START_UP_MS;
    // One goes ahead, so that a wrong password is tried once and locks no account.
    const firstId = await this.idOf(first, deadlineMs);
    return [firstId, ...(await Promise.all(others.map((other) => this.idOf(other, deadlineMs))))];
  }

  /** Looks before it writes, because a user may have the right only to read. */
  private async idOf({ subject, schema }: Registration, deadlineMs: number): Promise<number> {
    const request = { subject, body: { schema } };
    let answer = await this.askBriefly(deadlineMs, (api, options) =>
      api.Subject.registered({ ...request, ...options }),
    );
    const isNew = hasCode(answer, ERROR_CODES.noSubject, ERROR_CODES.noSchema);
    if (isNew)
      answer = await this.askBriefly(deadlineMs, (api, options) => api.Subject.register({ ...request, ...options }));
    if (answer.status === 200 && answer.body.id !== undefined) return answer.body.id;
    throw new InputError(`${this.name} ${complaint(answer, subject, isNew)}.`);
  }

  private async askBriefly(deadlineMs: number, call: Call): Promise<Answer> {
    for (let attempt = 1; ; attempt++) {
      const answer = await this.ask(AbortSignal.timeout(Math.max(0, Math.ceil(deadlineMs - performance.now()))), call);
      const pauseMs = attempt * 2 * FIRST_PAUSE_MS;
      if (!isTransient(answer) || attempt === START_UP_ATTEMPTS || performance.now() + pauseMs > deadlineMs)
        return answer;
      await sleep(pauseMs);
    }
  }

  async schemaById(id: number, signal: AbortSignal): Promise<string | undefined> {
    const found = await this.awaitSchema(signal, [ERROR_CODES.noSchema], (api, options) =>
      api.Schema.find({ id: String(id), ...options }),
    );
    const isAvro = (found.schemaType ?? "AVRO") === "AVRO";
    if (found.schema === undefined || !isAvro || !found.references?.length) return found.schema;

    const texts = new Map<string, string | undefined>();
    const references = [...found.references];
    for (const { name, subject, version } of references) {
      if (texts.has(name)) continue;
      const referenced = await this.awaitSchema(
        signal,
        [ERROR_CODES.noSubject, ERROR_CODES.noVersion],
        (api, options) => api.Subject.version({ subject, version, deleted: true, ...options }),
      );
      texts.set(name, referenced.schema);
      references.push(...(referenced.references ?? []));
    }
    return withReferences(found.schema, texts);
  }

  /** Asks until the registry gives a schema or says that there is none. Anything else could be an outage. */
  private async awaitSchema(signal: AbortSignal, absentCodes: number[], call: Call): Promise<Answer["body"]> {
    for (let pauseMs = FIRST_PAUSE_MS; ; pauseMs = Math.min(2 * pauseMs, LONGEST_PAUSE_MS)) {
      const answer = await untilAborted([signal, AbortSignal.timeout(REQUEST_MS)], (either) => this.ask(either, call));
      signal.throwIfAborted();
      if ((answer.status === 200 && answer.body.schema !== undefined) || hasCode(answer, ...absentCodes)) {
        if (this.isAway) this.reporter.info(`${this.name} answers again.`);
        this.isAway = false;
        return answer.body;
      }
      if (!this.isAway) this.reporter.warn(`${this.name} gives no schemas (${answer.summary}): waiting for it.`);
      this.isAway = true;
      await untilAborted([signal], (stop) => sleep(pauseMs, undefined, { signal: stop }));
    }
  }
}

function hasCode({ status, body }: Answer, ...codes: number[]): boolean {
  return status === 404 && codes.some((code) => code === body.error_code);
}

function isTransient({ status }: Answer): boolean {
  return status === undefined || status === 408 || status === 429 || status >= 500;
}

function complaint(answer: Answer, subject: string, wasWriting: boolean): string {
  const { status, summary } = answer;
  if (status === undefined) return `cannot be reached (${summary}): check --registry, and that the registry is running`;
  if (isTransient(answer)) return `is not working (${summary}): try again once it is`;
  if (wasWriting && (status === 401 || status === 403)) {
    return `does not let this user register ${subject} (${summary}): start once as a user who may write`;
  }
  if (status === 401)
    return `refuses the credentials (${summary}): give the right ones as user:password@ in --registry`;
  if (status === 403) return `does not let this user read ${subject} (${summary}): check the user and its rights`;
  if (status === 409) {
    return `holds a schema for ${subject} that hailstream's is not compatible with (${summary}): use another --namespace, or relax that subject's compatibility`;
  }
  if (status === 422) return `refuses the schema for ${subject} (${summary}): check the registry's mode and rules`;
  return `does not answer as a registry does (${summary}): check the port and the path in --registry`;
}

/** A schema that cannot be completed is given as it is, and its records are then undecodable. */
function withReferences(schema: string, texts: Map<string, string | undefined>): string {
  try {
    return standingAlone(JSON.parse(schema), (typeName) => {
      const text = texts.get(typeName) ?? [...texts].find(([name]) => name.endsWith(`.${typeName}`))?.[1];
      return text && JSON.parse(text);
    });
  } catch {
    return schema;
  }
}
