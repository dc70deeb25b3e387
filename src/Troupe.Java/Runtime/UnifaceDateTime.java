package troupe.jci;

import java.time.LocalDate;
import java.time.LocalDateTime;
import java.time.LocalTime;
import java.time.OffsetDateTime;
import java.time.ZoneOffset;
import java.time.temporal.Temporal;

/** A date, a time, or both, with or without an offset. It is immutable. */
public final class UnifaceDateTime {
    private final Temporal value;

    /**
     * Wraps a value of java.time.
     *
     * @param value a LocalDate, LocalTime, LocalDateTime, OffsetDateTime, ZonedDateTime or Instant
     */
    public UnifaceDateTime(Temporal value) {
        this.value = value instanceof LocalDate || value instanceof LocalTime || value instanceof LocalDateTime ? value
            : OffsetDateTime.from(value instanceof java.time.Instant instant ? instant.atOffset(ZoneOffset.UTC) : value);
    }

    /**
     * Reads ISO 8601.
     *
     * @param text a date, a time, or both
     * @return the value
     */
    public static UnifaceDateTime parse(String text) {
        if (!text.contains("T")) return new UnifaceDateTime(text.contains(":") ? LocalTime.parse(text) : LocalDate.parse(text));
        return new UnifaceDateTime(text.matches(".*T.*[Z+-].*") ? OffsetDateTime.parse(text) : LocalDateTime.parse(text));
    }

    /** {@return the date, which a time lacks} */
    public LocalDate toLocalDate() {
        return LocalDate.from(value);
    }

    /** {@return the time, which is midnight for a date} */
    public LocalTime toLocalTime() {
        return value instanceof LocalDate ? LocalTime.MIDNIGHT : LocalTime.from(value);
    }

    /** {@return the date and time, without any offset} */
    public LocalDateTime toLocalDateTime() {
        return toLocalDate().atTime(toLocalTime());
    }

    /** {@return the date and time with its offset, or else in UTC} */
    public OffsetDateTime toOffsetDateTime() {
        return value instanceof OffsetDateTime moment ? moment : toLocalDateTime().atOffset(ZoneOffset.UTC);
    }

    /** ISO 8601, to the 100 nanoseconds that a node keeps. */
    @Override
    public String toString() {
        return value.toString().replaceFirst("(\\.\\d{7})\\d+", "$1");
    }

    @Override
    public boolean equals(Object other) {
        return other instanceof UnifaceDateTime that && value.equals(that.value);
    }

    @Override
    public int hashCode() {
        return value.hashCode();
    }
}
