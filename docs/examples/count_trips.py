"""Writes 500 invented trips to hailstream, and prints the pair counts once they show them.

    pip install 'confluent-kafka[avro,schemaregistry]'
    python count_trips.py [BROKERS [REGISTRY [NAMESPACE]]]

The trips stay in the namespace's results, so use a new namespace.
"""

import json
import sys
import time
from datetime import datetime, timedelta, timezone

from confluent_kafka import OFFSET_BEGINNING, Consumer, KafkaException, Producer, TopicPartition
from confluent_kafka.schema_registry import SchemaRegistryClient
from confluent_kafka.schema_registry.avro import AvroDeserializer, AvroSerializer
from confluent_kafka.serialization import MessageField, SerializationContext

DEFAULTS = ["127.0.0.1:9092", "http://127.0.0.1:4245/registry", "hailstream"]
brokers, registry_url, namespace = sys.argv[1:] + DEFAULTS[len(sys.argv) - 1 :]
registry = SchemaRegistryClient({"url": registry_url})

# A producer names only the fields of schemas/Trip.avsc that it has. The rest take their defaults.
INSTANT = {"type": "long", "logicalType": "timestamp-millis"}
TRIP = {
    "type": "record",
    "name": "Trip",
    "namespace": "hailstream",
    "fields": [
        {"name": "service", "type": {"type": "enum", "name": "Service", "symbols": ["yellow", "green"]}},
        {"name": "pickupTime", "type": INSTANT},
        {"name": "dropoffTime", "type": INSTANT},
        {"name": "pickupZone", "type": "int"},
        {"name": "dropoffZone", "type": "int"},
        {"name": "driver", "type": "string"},
    ],
}
# Any codec will do. Here each carries the trips from JFK Airport (132) to a zone of its own.
DROPOFF_ZONES = {"none": 161, "gzip": 162, "snappy": 230, "lz4": 236, "zstd": 237}
DRIVERS, TRIPS_PER_DRIVER = 10, 10


def raise_failure(error, _message):
    if error:
        raise KafkaException(error)


def write_trips(codec, dropoff_zone):
    topic = f"{namespace}.trips"
    serialize = AvroSerializer(registry, json.dumps(TRIP))
    # Idempotence keeps a retry from writing a trip twice.
    producer = Producer({"bootstrap.servers": brokers, "compression.type": codec, "enable.idempotence": True})
    yesterday = datetime.now(timezone.utc) - timedelta(days=1)
    for hour in range(TRIPS_PER_DRIVER):
        for number in range(DRIVERS):
            pickup = yesterday + timedelta(hours=hour)
            trip = {
                "service": "yellow",
                "pickupTime": pickup,
                "dropoffTime": pickup + timedelta(minutes=45),
                "pickupZone": 132,
                "dropoffZone": dropoff_zone,
                "driver": f"{codec}-{number}",
            }
            value = serialize(trip, SerializationContext(topic, MessageField.VALUE))
            # The key keeps each driver's trips in order, whichever partitioner hashes it.
            producer.produce(topic, key=trip["driver"], value=value, on_delivery=raise_failure)
    if producer.flush(30):
        sys.exit(f"Kafka at {brokers} did not take the trips.")


def read_counts(expected_trips):
    topic = f"{namespace}.pair-frequency"
    deserialize = AvroDeserializer(registry)
    consumer = Consumer(
        {
            "bootstrap.servers": brokers,
            "group.id": "count-trips",
            "enable.auto.commit": False,
            # Without this, the counts of a commit that a crash undid would show too.
            "isolation.level": "read_committed",
        }
    )
    partitions = consumer.list_topics(topic, timeout=30).topics[topic].partitions
    consumer.assign([TopicPartition(topic, partition, OFFSET_BEGINNING) for partition in partitions])
    counts = {}
    deadline = time.monotonic() + 60
    while sum(counts.values()) < expected_trips:
        if time.monotonic() > deadline:
            sys.exit("The trips were not counted within a minute: is `hailstream process` running?")
        message = consumer.poll(1)
        if message is None:
            continue
        raise_failure(message.error(), message)
        pair = deserialize(message.value(), SerializationContext(topic, MessageField.VALUE))
        # A record is its key's whole value, so a later one replaces an earlier one.
        counts[message.key().decode()] = pair["trips"]
    consumer.close()
    return counts


for codec, dropoff_zone in DROPOFF_ZONES.items():
    write_trips(codec, dropoff_zone)
for pair, trips in sorted(read_counts(len(DROPOFF_ZONES) * DRIVERS * TRIPS_PER_DRIVER).items()):
    print(pair, trips)
