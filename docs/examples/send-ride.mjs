// Writes one ride, given as JSON, to the topic `rides` of a local Kafka. It stands in for a taxi company's own producer.

import { Kafka, logLevel, Partitioners } from "kafkajs";

const [ride, broker = "127.0.0.1:9092"] = process.argv.slice(2);
const kafka = new Kafka({ brokers: [broker], logLevel: logLevel.NOTHING });
const [admin, producer] = [kafka.admin(), kafka.producer({ createPartitioner: Partitioners.DefaultPartitioner })];
await Promise.all([admin.connect(), producer.connect()]);
// This does nothing where the topic exists.
await admin.createTopics({ topics: [{ topic: "rides", numPartitions: 1 }] });
// The id is the key, so that all versions of a ride stay in order.
await producer.send({ topic: "rides", messages: [{ key: String(JSON.parse(ride).id), value: ride }] });
await Promise.all([admin.disconnect(), producer.disconnect()]);
