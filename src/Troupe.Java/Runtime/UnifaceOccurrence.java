package troupe.jci;

import java.math.BigDecimal;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.Map;

/** An occurrence or a record. Looking up a field ignores case and inner underscores; an absent one is null. */
public final class UnifaceOccurrence {
    final Map<String, Object> fields = new LinkedHashMap<>();

    /** Makes a new occurrence without fields. */
    public UnifaceOccurrence() {}

    /**
     * Sets a field. An occurrence whose {@code _status} is {@code est} becomes {@code mod}.
     *
     * @param field its name
     * @param value anything that a parameter can be
     * @return this occurrence
     */
    public UnifaceOccurrence set(String field, Object value) {
        fields.replace("_status", "est", "mod");
        fields.put(key(field), value);
        return this;
    }

    /** {@return the fields by name} */
    public Map<String, Object> getFields() {
        return Collections.unmodifiableMap(fields);
    }

    /**
     * {@return a field as it is: from a node, a String, Long, BigDecimal, Boolean, List or Map}
     *
     * @param field its name
     */
    public Object get(String field) {
        return fields.get(key(field));
    }

    /**
     * {@return a field as text}
     *
     * @param field its name
     */
    public String getString(String field) {
        return Values.toString(get(field));
    }

    /**
     * {@return a field as a whole number}
     *
     * @param field its name
     */
    public Long getLong(String field) {
        return Values.toLong(get(field));
    }

    /**
     * {@return a field as a decimal}
     *
     * @param field its name
     */
    public BigDecimal getBigDecimal(String field) {
        return Values.toBigDecimal(get(field));
    }

    /**
     * {@return a field as a floating-point number}
     *
     * @param field its name
     */
    public Double getDouble(String field) {
        return Values.toDouble(get(field));
    }

    /**
     * {@return a field as a boolean}
     *
     * @param field its name
     */
    public Boolean getBoolean(String field) {
        return Values.toBoolean(get(field));
    }

    /**
     * {@return a field as bytes}
     *
     * @param field its name
     */
    public byte[] getBytes(String field) {
        return Values.toBytes(get(field));
    }

    /**
     * {@return a field as a date or time}
     *
     * @param field its name
     */
    public UnifaceDateTime getDateTime(String field) {
        return Values.toUnifaceDateTime(get(field));
    }

    /**
     * {@return a field as an inner entity, whose changes this occurrence keeps}
     *
     * @param field its name
     */
    public UnifaceEntity getEntity(String field) {
        return get(field) == null ? null : (UnifaceEntity) fields.compute(key(field), (name, json) -> Values.toUnifaceEntity(json));
    }

    /**
     * {@return a field as a record, whose changes this occurrence keeps}
     *
     * @param field its name
     */
    public UnifaceOccurrence getOccurrence(String field) {
        return get(field) == null ? null : (UnifaceOccurrence) fields.compute(key(field), (name, json) -> Values.toUnifaceOccurrence(json));
    }

    private String key(String field) {
        return fields.containsKey(field) ? field : fields.keySet().stream().filter(name -> loose(name).equals(loose(field))).findFirst().orElse(field);
    }

    private static String loose(String name) {
        return (name.startsWith("_") ? "_" : "") + Values.upper(name).replace("_", "");
    }

    @Override
    public String toString() {
        return fields.toString();
    }
}
