// Node gives a socket's bytes in new buffers of 64 kB, which must then be joined. This socket reads
// each of Kafka's answers straight into one buffer of its size.

import { connect, isIP, type Socket } from "node:net";
import { connect as connectByTls } from "node:tls";
import type { ISocketFactoryArgs } from "kafkajs";

const [SIZE_BYTES, ID_BYTES] = [4, 4];
/** A peer that does not speak Kafka may announce any size. */
const MAX_ANSWER_BYTES = 2 ** 28;
const KEEP_ALIVE_MS = 60_000;

/** Each `data` event is one whole answer, with its size in front. */
export function openSocket({ host, port, ssl, onConnect }: ISocketFactoryArgs): Socket {
  const size = Buffer.alloc(SIZE_BYTES);
  let [filling, filled] = [size, 0];
  /** Gives whether to read on. */
  function callback(bytesRead: number): boolean {
    filled += bytesRead;
    if (filling === size && filled === SIZE_BYTES) {
      // Every answer begins with its request's id. kafkajs would throw outside any promise for one without.
      if (size.readUInt32BE() < ID_BYTES) {
        socket.destroy(new Error("the connection was closed, since its peer does not speak Kafka"));
        return false;
      }
      filling = Buffer.allocUnsafe(SIZE_BYTES + Math.min(size.readUInt32BE(), MAX_ANSWER_BYTES));
      size.copy(filling);
    }
    if (filled < filling.length) return true;
    socket.emit("data", filling);
    [filling, filled] = [size, 0];
    return true;
  }
  const options = { host, port, onread: { buffer: () => filling.subarray(filled), callback } };
  const socket = ssl
    ? connectByTls({ ...options, ...(!isIP(host) && { servername: host }), ...ssl }, onConnect)
    : connect(options, onConnect);
  return socket.setKeepAlive(true, KEEP_ALIVE_MS).setNoDelay(true);
}
