import type { FastifyInstance } from "fastify";

/** `whyNotReady` gives nothing when all is well. */
export function addProbeRoutes(
  app: FastifyInstance,
  whyNotReady: () => string | undefined | Promise<string | undefined>,
): void {
  // Alive even during an outage: a restart would not bring the broker back.
  app.get("/healthz", async () => ({ status: "ok" }));
  app.get("/readyz", async (_request, reply) => {
    const reason = await whyNotReady();
    return reason ? reply.code(503).send({ status: "not ready", reason }) : { status: "ready" };
  });
}
