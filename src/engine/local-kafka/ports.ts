import { once } from "node:events";
import { type AddressInfo, createServer, type Server } from "node:net";
import { codeOf, InputError, messageOf } from "../../messages/errors.ts";

export const LOOPBACK = "127.0.0.1";

export interface NodePorts {
  client: number;
  controller: number;
}

/** Clients' ports count up from `firstPort`. The controllers' are any that are free, as all are for 0. */
export async function freeNodePorts(firstPort: number, nodes: number): Promise<NodePorts[]> {
  const wanted = Array.from({ length: nodes }, (_, index) => (firstPort === 0 ? 0 : firstPort + index));
  const ports = await freePorts([...wanted, ...wanted.map(() => 0)]);
  return wanted.map((_, index) => ({ client: ports[index]!, controller: ports[nodes + index]! }));
}

/** Gives each port if nothing listens there, or for 0 any free one. All stay open meanwhile, so none is given twice. */
export async function freePorts(wanted: number[]): Promise<number[]> {
  const servers: Server[] = [];
  try {
    for (const port of wanted) servers.push(await listenOn(port));
    return servers.map((server) => (server.address() as AddressInfo).port);
  } finally {
    await Promise.all(servers.map((server) => once(server.close(), "close")));
  }
}

async function listenOn(port: number): Promise<Server> {
  try {
    const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
    await once(server, "listening");
    return server;
  } catch (error) {
    throw new InputError(
      codeOf(error) === "EADDRINUSE"
        ? `Port ${port} is in use: stop what listens there, or choose another with --port.`
        : `Port ${port} cannot be opened (${messageOf(error)}): choose another with --port.`,
    );
  }
}
