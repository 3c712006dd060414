import { type PostedTrips, UnreadableTripError } from "../replay/live/posting.ts";
import { MAX_LIVE_BYTES } from "../sources/live/changes.ts";
import { type Api, described, HttpError } from "./api.ts";

/** A web page can post neither type to another site without asking it first. */
const BODY_TYPES = ["application/json", "application/x-ndjson"];

export function addTripEndpoints(api: Api, trips: PostedTrips): void {
  api.addHook("onClose", () => trips.close());
  api.register(async (scope) => {
    scope.removeAllContentTypeParsers();
    scope.addContentTypeParser(BODY_TYPES, { parseAs: "buffer" }, (_request, body, done) => done(null, body));
    const options = { ...described("Takes trips, and answers once they are committed"), bodyLimit: MAX_LIVE_BYTES };
    (scope as Api).post("/api/trips", options, async ({ body }, reply) => {
      if (!Buffer.isBuffer(body)) throw new HttpError(415, `Send trips as ${BODY_TYPES.join(" or ")}.`);
      if (!(await trips.hasRoom())) {
        reply.header("retry-after", 1);
        throw new HttpError(429, "Too many trips are waiting to be counted, so none was sent: try again in a moment.");
      }
      try {
        return { sent: await trips.send(body) };
      } catch (error) {
        if (!(error instanceof UnreadableTripError)) throw error;
        const { message, index, cause } = error;
        return reply.code(400).send({ statusCode: 400, error: "Bad Request", message, index, cause });
      }
    });
  });
}
