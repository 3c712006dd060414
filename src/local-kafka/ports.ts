import { once } from "node:events";
import { type AddressInfo, createServer } from "node:net";
import { codeOf, InputError, messageOf } from "../errors.ts";

export const LOOPBACK = "127.0.0.1";

/** Gives `port` if nothing listens there, or for 0 any port that is free now. */
export async function freePort(port = 0): Promise<number> {
  const server = createServer((socket) => socket.destroy()).listen(port, LOOPBACK);
  await once(server, "listening").catch((error) => {
    throw new InputError(
      codeOf(error) === "EADDRINUSE"
        ? `Port ${port} is in use: stop what listens there, or choose another with --port.`
        : `Port ${port} cannot be opened (${messageOf(error)}): choose another with --port.`,
    );
  });
  const opened = (server.address() as AddressInfo).port;
  await once(server.close(), "close");
  return opened;
}
