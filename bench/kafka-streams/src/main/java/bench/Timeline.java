package bench;

import hailstream.Trip;
import java.nio.ByteBuffer;

/** A driver's state as a row of longs, which costs nothing to serialize. It also keeps the driver's waits by borough. */
final class Timeline {
  private static final long MAX_WAIT_SECONDS = 4 * 3600;
  private static final int TRIPS = 0, LEFT_OUT = 1, IDLE = 2, OCCUPIED = 3, SESSIONS = 4;
  private static final int LAST_DROPOFF = 5, LAST_BOROUGH = 6, WAITS = 7, WAITED = 14, LENGTH = 21;

  static ByteBuffer empty() {
    return ByteBuffer.allocate(LENGTH * Long.BYTES);
  }

  static ByteBuffer advance(ByteBuffer before, Trip trip, int borough) {
    ByteBuffer state = empty().put(before.duplicate().rewind()).rewind();
    long pickup = trip.getPickupTime().getEpochSecond();
    long dropoff = trip.getDropoffTime().getEpochSecond();
    long gap = pickup - state.getLong(LAST_DROPOFF * Long.BYTES);
    if (gap < 0) return add(state, LEFT_OUT, 1);
    if (gap > MAX_WAIT_SECONDS) add(state, SESSIONS, 1);
    else {
      int lastBorough = (int) state.getLong(LAST_BOROUGH * Long.BYTES);
      add(state, IDLE, gap);
      add(state, WAITS + lastBorough, 1);
      add(state, WAITED + lastBorough, gap);
    }
    add(state, TRIPS, 1);
    add(state, OCCUPIED, dropoff - pickup);
    return state.putLong(LAST_DROPOFF * Long.BYTES, dropoff).putLong(LAST_BOROUGH * Long.BYTES, borough);
  }

  private static ByteBuffer add(ByteBuffer state, int field, long amount) {
    return state.putLong(field * Long.BYTES, state.getLong(field * Long.BYTES) + amount);
  }
}
