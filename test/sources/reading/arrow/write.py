"""Writes the Parquet files beside it, which hold what DuckDB cannot write. Needs pyarrow. The trips are invented."""

from datetime import datetime, timedelta
from decimal import Decimal
from pathlib import Path
from zoneinfo import ZoneInfo

import pyarrow as pa
import pyarrow.parquet as pq

PICKUP = datetime(2024, 1, 15, 14, 5, 9)


def write(name, columns, **options):
    table = pa.table({"pickup_datetime": [PICKUP] * 2, "PULocationID": [4, 7], **columns})
    pq.write_table(table, Path(__file__).with_name(f"{name}.parquet"), write_statistics=False, **options)


write("int96", {}, use_deprecated_int96_timestamps=True, store_schema=False)

zoned = PICKUP.replace(tzinfo=ZoneInfo("America/New_York"))
write("new-york", {"pickup_datetime": pa.array([zoned] * 2, pa.timestamp("ns", "America/New_York"))})
write("utc", {"pickup_datetime": pa.array([PICKUP] * 2, pa.timestamp("ns", "UTC"))})

nulls = ["dropoff_datetime", "DOLocationID", "payment_type", "dispatching_base_num", "total_amount"]
write("null-type", {name: pa.nulls(2) for name in nulls}, store_schema=False)

fees = {"airport_fee": [1.25, None], "Airport_fee": [None, 1.75]}
write("airport-fees", {"hvfhs_license_num": ["HV0003"] * 2, "base_passenger_fare": [10.0] * 2, **fees}, store_schema=False)

kolkata = PICKUP.replace(tzinfo=ZoneInfo("Asia/Kolkata"))
write("kolkata", {"pickup_datetime": pa.array([kolkata] * 2, pa.timestamp("us", "Asia/Kolkata"))})

LENGTHS = {unit: pa.array([timedelta(minutes=12)] * 2, pa.duration(unit)) for unit in ["s", "ms", "us", "ns"]}
write("durations", {**LENGTHS, "nested": pa.StructArray.from_arrays([LENGTHS["us"]], ["length"])})

totals = pa.array([Decimal("12.50"), Decimal("7.25")], pa.decimal256(50, 10))
write("wide-decimal", {"total_amount": totals}, store_schema=False)
write("split-streams", {}, use_dictionary=False, use_byte_stream_split=["PULocationID"], store_schema=False)
