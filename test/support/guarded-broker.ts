// One broker with an authorizer, a listener that demands client certificates, and one that demands OAUTHBEARER.

import { once } from "node:events";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import kafkajs from "kafkajs";
import { afterAll, beforeAll, expect, inject } from "vitest";
import { freePort } from "../../scripts/free-port.ts";
import { startLocalKafka } from "../../src/engine/local-kafka/broker.ts";
import { runProgram } from "../../src/engine/local-kafka/java.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { QUICK_JAVA } from "./quick-java.ts";
import { AUDIENCE, ISSUER, KEY_SET } from "./token-server.ts";

const { AclOperationTypes, AclPermissionTypes, AclResourceTypes, Kafka, logLevel, ResourcePatternTypes } = kafkajs;
const OAUTH_CLASSES = "org.apache.kafka.common.security.oauthbearer";

/** Runs for the current suite. The user `dispatcher` may do anything, by certificate or by token. */
export function guardedBroker() {
  const broker = {};
  const cleanUps = [];
  afterAll(async () => {
    for (const cleanUp of cleanUps.toReversed()) await cleanUp();
  });
  beforeAll(async () => {
    const folder = mkdtempSync(join(tmpdir(), "hailstream-test-"));
    cleanUps.push(() => rmSync(folder, { recursive: true, force: true }));
    const [own, client, stranger] = await Promise.all(
      ["broker", "dispatcher", "stranger"].map((name) => selfSigned(folder, name)),
    );
    writeFileSync(join(folder, "store.pem"), readFileSync(own.key, "utf8") + readFileSync(own.cert, "utf8"));
    writeFileSync(join(folder, "keys.json"), JSON.stringify(KEY_SET));
    const keySetUrl = pathToFileURL(join(folder, "keys.json")).href;

    const ports = { CLIENT: 0, CONTROLLER: 0, CERTIFICATE: 0, TOKEN: 0 };
    for (const name of Object.keys(ports)) ports[name] = await freePort();
    const tap = await tapInFrontOf(ports.TOKEN);
    cleanUps.push(tap.close);
    const listeners = (byName) => Object.entries(byName).map(([name, port]) => `${name}://127.0.0.1:${port}`);
    const running = await startLocalKafka({
      port: ports.CLIENT,
      folder: join(folder, "kafka"),
      cacheFolder: inject("kafka").cacheFolder,
      reporter: silentReporter,
      jvmFlags: [...QUICK_JAVA, `-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls=${keySetUrl}`],
      extraProperties: {
        listeners: listeners(ports).join(),
        "advertised.listeners": listeners({ ...ports, TOKEN: tap.port }).join(),
        "controller.quorum.voters": `1@127.0.0.1:${ports.CONTROLLER}`,
        "listener.security.protocol.map": "CLIENT:PLAINTEXT,CONTROLLER:PLAINTEXT,CERTIFICATE:SSL,TOKEN:SASL_PLAINTEXT",
        "authorizer.class.name": "org.apache.kafka.metadata.authorizer.StandardAuthorizer",
        "super.users": "User:ANONYMOUS;User:dispatcher;User:CN=dispatcher",
        "ssl.client.auth": "required",
        "ssl.keystore.type": "PEM",
        "ssl.keystore.location": join(folder, "store.pem"),
        "ssl.truststore.type": "PEM",
        "ssl.truststore.location": client.cert,
        "sasl.enabled.mechanisms": "OAUTHBEARER",
        // A session ends with its token only where this is set.
        "connections.max.reauth.ms": 3_600_000,
        "sasl.oauthbearer.jwks.endpoint.url": keySetUrl,
        "sasl.oauthbearer.expected.issuer": ISSUER,
        "sasl.oauthbearer.expected.audience": AUDIENCE,
        "listener.name.token.oauthbearer.sasl.jaas.config": `${OAUTH_CLASSES}.OAuthBearerLoginModule required;`,
        "listener.name.token.oauthbearer.sasl.server.callback.handler.class": `${OAUTH_CLASSES}.OAuthBearerValidatorCallbackHandler`,
      },
    });
    cleanUps.push(() => running.kill());
    const admin = new Kafka({ brokers: [running.address], logLevel: logLevel.NOTHING }).admin();
    await admin.connect();
    cleanUps.push(() => admin.disconnect());
    Object.assign(broker, {
      byCertificate: `127.0.0.1:${ports.CERTIFICATE}`,
      byToken: `127.0.0.1:${tap.port}`,
      tokenConnections: tap.connections,
      ca: own.cert,
      client,
      stranger,
      admin,
      allowPrefix: (user, prefix, rights) =>
        Promise.all(rights.map((right) => addAcl(admin, user, "ALLOW", "PREFIXED", prefix, right))),
      deny: (user, name, right) => addAcl(admin, user, "DENY", "LITERAL", name, right),
    });
  });
  return broker;
}

/** A right is a resource type and an operation, by kafkajs's names. This resolves once the broker applies it. */
async function addAcl(admin, user, permission, pattern, resourceName, [resource, operation]) {
  const acl = {
    principal: `User:${user}`,
    host: "*",
    permissionType: AclPermissionTypes[permission],
    resourcePatternType: ResourcePatternTypes[pattern],
    resourceName,
    resourceType: AclResourceTypes[resource],
    operation: AclOperationTypes[operation],
  };
  await admin.createAcls({ acl: [acl] });
  await expect.poll(async () => (await admin.describeAcls(acl)).resources, { timeout: 30_000 }).toHaveLength(1);
}

async function selfSigned(folder, name) {
  const [cert, key] = [join(folder, `${name}.pem`), join(folder, `${name}.key`)];
  const subject = ["-subj", `/CN=${name}`, "-addext", "subjectAltName=IP:127.0.0.1"];
  const output = ["-nodes", "-out", cert, "-keyout", key];
  await runProgram("openssl", ["req", "-x509", "-newkey", "rsa:2048", "-days", "2", ...subject, ...output]);
  return { cert, key };
}

/** Passes connections on, and keeps the OAUTHBEARER messages that each has sent. */
async function tapInFrontOf(port) {
  const connections = [];
  const server = createServer({ noDelay: true }, (client) => {
    const broker = connect({ port, host: "127.0.0.1", noDelay: true });
    const seen = { logins: [], isOpen: true };
    connections.push(seen);
    client.on("data", (bytes) => {
      const at = bytes.indexOf("n,,\x01auth=");
      if (at >= 0) seen.logins.push(String(bytes.subarray(at)));
    });
    client.on("close", () => (seen.isOpen = false));
    client.on("error", () => broker.destroy()).pipe(broker);
    broker.on("error", () => client.destroy()).pipe(client);
  });
  await once(server.listen(0, "127.0.0.1"), "listening");
  return { port: server.address().port, connections, close: () => void server.close() };
}
