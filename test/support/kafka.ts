import { randomBytes } from "node:crypto";
import { join } from "node:path";
import { describe, inject, it, onTestFinished } from "vitest";
import { freePort } from "../../scripts/free-port.ts";
import { startLocalKafka } from "../../src/engine/local-kafka/broker.ts";
import { runProgram } from "../../src/engine/local-kafka/java.ts";
import { silentReporter } from "../../src/messages/reporter.ts";
import { QUICK_JAVA } from "./quick-java.ts";
import { scratchFolder } from "./scratch.ts";

export { freePort };

const NOT_SET_UP = "Kafka is set up only for test files that name describeWithKafka or describeWithOwnKafka.";
const { address, cacheFolder, whyNoLocalKafka } = inject("kafka") ?? { whyNoLocalKafka: NOT_SET_UP };

/** A suite on the run's shared broker. */
export const describeWithKafka = describeUnless(address ? undefined : (whyNoLocalKafka ?? NOT_SET_UP));

/** A suite that starts brokers of its own, which takes Java even where the shared broker does not. */
export const describeWithOwnKafka = describeUnless(whyNoLocalKafka);

function describeUnless(obstacle) {
  if (!obstacle) return describe;
  return (name) =>
    describe(name, () => {
      it("needs a Kafka broker", ({ skip }) => {
        if (process.env.CI) throw new Error(`CI must run the tests on Kafka. ${obstacle}`);
        skip(obstacle);
      });
    });
}

/** The shared broker's address, as `--brokers` takes it. */
export const brokers = () => address;

export const uniqueNamespace = () => `test-${randomBytes(6).toString("hex")}`;

/** A broker for the current test alone. After `stop` or `kill`, `start` brings it back with its port and data. */
export async function ownBroker(options = {}) {
  const settings = {
    port: await freePort(),
    folder: scratchFolder(),
    cacheFolder,
    reporter: silentReporter,
    jvmFlags: QUICK_JAVA,
    ...options,
  };
  let running = await startLocalKafka(settings);
  onTestFinished(() => running.kill());
  return {
    address: running.address,
    folder: settings.folder,
    stop: () => running.stop(),
    kill: () => running.kill(),
    async start() {
      running = await startLocalKafka(settings);
    },
  };
}

/** An own broker that demands TLS, and SASL by PLAIN, SCRAM-SHA-256 or SCRAM-SHA-512. */
export async function securedBroker() {
  const [username, password] = ["dispatcher", randomBytes(12).toString("hex")];
  const { caPath, keyStorePath } = await selfSignedCertificate(password);
  const login = (module, options = "") => `org.apache.kafka.common.security.${module} required ${options};`;
  const scramMechanisms = ["SCRAM-SHA-256", "SCRAM-SHA-512"];
  const broker = await ownBroker({
    formatArguments: scramMechanisms.map((name) => `--add-scram=${name}=[name=${username},password=${password}]`),
    extraProperties: {
      "listener.security.protocol.map": "CLIENT:SASL_SSL,CONTROLLER:PLAINTEXT",
      "ssl.keystore.type": "PKCS12",
      "ssl.keystore.location": keyStorePath,
      "ssl.keystore.password": password,
      // The broker is its own client when it ends a transaction.
      "ssl.truststore.type": "PEM",
      "ssl.truststore.location": caPath,
      "sasl.mechanism.inter.broker.protocol": "PLAIN",
      "sasl.enabled.mechanisms": ["PLAIN", ...scramMechanisms].join(),
      "listener.name.client.plain.sasl.jaas.config": login(
        "plain.PlainLoginModule",
        `username="${username}" password="${password}" user_${username}="${password}"`,
      ),
      "listener.name.client.scram-sha-256.sasl.jaas.config": login("scram.ScramLoginModule"),
      "listener.name.client.scram-sha-512.sasl.jaas.config": login("scram.ScramLoginModule"),
    },
  });
  return { ...broker, caPath, username, password };
}

async function selfSignedCertificate(password) {
  const folder = scratchFolder();
  const [caPath, keyStorePath] = [join(folder, "ca.pem"), join(folder, "broker.p12")];
  const keytool = process.env.JAVA_HOME ? join(process.env.JAVA_HOME, "bin", "keytool") : "keytool";
  const store = ["-keystore", keyStorePath, "-storepass", password, "-alias", "broker"];
  const subject = ["-dname", "CN=localhost", "-ext", "SAN=dns:localhost,ip:127.0.0.1"];
  await runProgram(keytool, ["-genkeypair", "-keyalg", "EC", "-validity", "2", ...subject, ...store]);
  await runProgram(keytool, ["-exportcert", "-rfc", "-file", caPath, ...store]);
  return { caPath, keyStorePath };
}
