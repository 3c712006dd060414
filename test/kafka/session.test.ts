import { spawnSync } from "node:child_process";
import { once } from "node:events";
import { readFileSync } from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";
import { createServer as createTlsServer } from "node:tls";
import { describe, expect, it, onTestFinished } from "vitest";
import { Connection } from "../../src/engine/kafka/connection.ts";
import { apiKeyOf, Encoder } from "../../src/engine/kafka/kafkajs.ts";
import { NEEDED_VERSIONS } from "../../src/engine/kafka/own-requests.ts";
import { exchange } from "../../src/engine/kafka/wire.ts";
import { scratchFolder } from "../support/scratch.ts";

const SESSION_MS = 400;
const hasOpenssl = !spawnSync("openssl", ["version"]).error;

function certificate() {
  const cwd = scratchFolder();
  const making = "req -x509 -newkey rsa:2048 -nodes -keyout key -out cert -subj /CN=broker -addext";
  spawnSync("openssl", [...making.split(" "), "subjectAltName=IP:127.0.0.1"], { cwd });
  return { key: readFileSync(join(cwd, "key")), cert: readFileSync(join(cwd, "cert")) };
}

async function connectTo(serve, tls) {
  const server = (tls ? createTlsServer(tls) : createServer()).listen(0, "127.0.0.1");
  server.on(tls ? "secureConnection" : "connection", (socket) => serve(socket.on("error", () => {})));
  await once(server, "listening");
  const settings = { ssl: tls && { ca: tls.cert }, sasl: { mechanism: "plain", username: "me", password: "mine" } };
  const connection = new Connection({ host: "127.0.0.1", port: server.address().port }, settings, 5000);
  onTestFinished(() => {
    connection.close("the test is over");
    server.close();
  });
  return connection;
}

/** Takes any login, and answers a Produce with its own body. */
function echoingBroker() {
  const taken = [
    ...NEEDED_VERSIONS,
    ...["SaslHandshake", "SaslAuthenticate"].map((apiName) => ({ apiName, apiVersion: 1 })),
  ];
  const versions = new Encoder().writeInt16(0).writeInt32(taken.length);
  for (const { apiName, apiVersion } of taken)
    versions.writeInt16(apiKeyOf(apiName)).writeInt16(0).writeInt16(apiVersion);
  const answers = {
    [apiKeyOf("ApiVersions")]: versions.writeInt32(0),
    [apiKeyOf("SaslHandshake")]: new Encoder().writeInt16(0).writeInt32(1).writeString("PLAIN"),
    [apiKeyOf("SaslAuthenticate")]: new Encoder().writeInt16(0).writeString(null).writeInt32(0).writeInt64(SESSION_MS),
  };
  const asked = [];
  function serve(socket) {
    let unread = Buffer.alloc(0);
    socket.on("data", (bytes) => {
      unread = Buffer.concat([unread, bytes]);
      while (unread.length >= 4 && unread.length >= 4 + unread.readInt32BE()) {
        const request = unread.subarray(4, 4 + unread.readInt32BE());
        unread = unread.subarray(4 + request.length);
        asked.push(request.readInt16BE());
        const body = answers[asked.at(-1)]?.buffer ?? request.subarray(10 + request.readInt16BE(8));
        socket.write(new Encoder().writeBytes(Buffer.concat([request.subarray(4, 8), body])).buffer);
      }
    });
  }
  return { serve, logins: () => asked.filter((key) => key === apiKeyOf("SaslAuthenticate")).length };
}

const echo = (connection, bytes) =>
  connection.send(() =>
    exchange(
      { apiName: "Produce", apiVersion: 7 },
      (body) => body.attach(bytes),
      (body) => body.readBytes(),
    ),
  );

describe("a session", () => {
  for (const hasTls of [false, true]) {
    const name = `keeps answers of any size apart, and logs in again, ${hasTls ? "over TLS" : "in plain text"}`;
    it.skipIf(hasTls && !hasOpenssl)(name, async () => {
      const broker = echoingBroker();
      const connection = await connectTo(broker.serve, hasTls ? certificate() : undefined);
      const sent = [1, 16_371, 3, 1_000_000, 70_000, 2].map((size, nth) => Buffer.alloc(size, nth + 1));
      for (const pauseMs of [0, SESSION_MS]) {
        await sleep(pauseMs);
        const received = await Promise.all(sent.map((bytes) => echo(connection, bytes)));
        expect(received.map((bytes, nth) => bytes.equals(sent[nth]))).not.toContain(false);
      }
      expect(broker.logins()).toBeGreaterThan(1);
    });
  }

  it.each([
    ["a web server", Buffer.from("HTTP/1.1 400 Bad Request\r\n\r\n")],
    ["an empty answer", Buffer.alloc(4)],
    ["a negative size", Buffer.from([0xff, 0xfd, 0x18, 0xff, 0xfd])],
  ])("fails where the peer is not Kafka: %s", async (_peer, greeting) => {
    const connection = await connectTo((socket) => socket.resume().end(greeting));
    await expect(echo(connection, Buffer.alloc(1))).rejects.toThrow(/closed/i);
  });
});
