import fastify from "fastify";
import type { Namespace } from "../namespace/namespace.ts";
import { type Listen, listenOn, type RunningServer } from "./listening.ts";
import { addProbeRoutes } from "./probe-routes.ts";
import { registryRoutes } from "./registry-routes.ts";

export function startServer(namespace: Namespace, listen: Listen): Promise<RunningServer> {
  const app = fastify({ forceCloseConnections: true, routerOptions: { maxParamLength: 512 } });
  addProbeRoutes(app, () => (namespace.log.isReachable ? undefined : "Kafka cannot be reached"));
  if (namespace.builtInRegistry) app.register(registryRoutes(namespace.builtInRegistry), { prefix: "/registry" });
  return listenOn(app, listen);
}

export function startWorkerServer(
  namespace: Namespace,
  worker: { ready: boolean },
  listen: Listen,
): Promise<RunningServer> {
  const app = fastify({ forceCloseConnections: true });
  addProbeRoutes(app, () => {
    if (!namespace.log.isReachable) return "Kafka cannot be reached";
    return worker.ready ? undefined : "partitions are being taken over";
  });
  return listenOn(app, listen);
}
