package troupe.jci;

import java.lang.reflect.Array;
import java.math.BigDecimal;
import java.time.temporal.Temporal;
import java.util.ArrayList;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/** Reads and writes JSON. Numbers are read as Long or BigDecimal, so no digit is lost. */
final class Json {
    private static final int MAX_DEPTH = 256;

    private final String text;
    private int at;

    private Json(String text) {
        this.text = text;
    }

    static Object read(String text) {
        return new Json(text).value(0);
    }

    static String write(Object value) {
        StringBuilder out = new StringBuilder();
        write(value, out, 0);
        return out.toString();
    }

    private static void write(Object value, StringBuilder out, int depth) {
        if (depth > MAX_DEPTH) throw new IllegalArgumentException("it is nested too deeply, or contains itself");
        if (value == null || value instanceof Boolean) out.append(value);
        else if (value instanceof BigDecimal number) out.append(exact(number));
        else if (value instanceof java.math.BigInteger number) out.append(exact(new BigDecimal(number)));
        // Without an exponent the node would read a decimal, and round twice.
        else if (value instanceof Double || value instanceof Float) {
            if (Double.isFinite(((Number) value).doubleValue())) out.append(value).append(value.toString().contains("E") ? "" : "E0");
            else quote(value.toString(), out);
        } else if (value instanceof Number) out.append(value);
        else if (value instanceof CharSequence || value instanceof Character || value instanceof UnifaceDateTime || value instanceof Enum || value instanceof java.util.UUID) quote(value.toString(), out);
        else if (value instanceof Temporal moment) quote(new UnifaceDateTime(moment).toString(), out);
        else if (value instanceof byte[] bytes) quote(Base64.getEncoder().encodeToString(bytes), out);
        else if (value instanceof UnifaceOccurrence occurrence) write(occurrence.fields, out, depth);
        else if (value instanceof Map<?, ?> map) {
            int start = out.append('{').length();
            map.forEach((key, item) -> {
                quote(String.valueOf(key), out.append(out.length() > start ? "," : ""));
                write(item, out.append(':'), depth + 1);
            });
            out.append('}');
        } else if (value instanceof java.util.Collection<?> items) write(items.toArray(), out, depth);
        else if (value.getClass().isArray()) {
            out.append('[');
            for (int index = 0; index < Array.getLength(value); index++) write(Array.get(value, index), out.append(index > 0 ? "," : ""), depth + 1);
            out.append(']');
        } else if (value instanceof java.awt.Image image) write(Values.png(image), out, depth);
        else throw new IllegalArgumentException("a " + value.getClass().getName() + " is not a parameter type");
    }

    private static String exact(BigDecimal number) {
        BigDecimal digits = number.stripTrailingZeros();
        if (digits.scale() > 28 || digits.scale() < -28 || digits.setScale(Math.max(0, digits.scale())).unscaledValue().abs().bitLength() > 96) {
            throw new IllegalArgumentException("a decimal has more than the 28 digits that a node keeps, so round it first");
        }
        return (number.scale() > 28 ? digits : number).toPlainString();
    }

    private static void quote(String text, StringBuilder out) {
        out.append('"');
        for (char c : text.toCharArray()) {
            if (c < ' ' || c == '"' || c == '\\' || Character.isSurrogate(c)) out.append("\\u").append(Integer.toHexString(0x10000 | c), 1, 5);
            else out.append(c);
        }
        out.append('"');
    }

    private Object value(int depth) {
        if (depth > MAX_DEPTH) throw new IllegalArgumentException("JSON is nested too deeply");
        if (take('"')) return string();
        if (take('[')) {
            List<Object> items = new ArrayList<>();
            if (take(']')) return items;
            do items.add(value(depth + 1));
            while (take(','));
            expect(']');
            return items;
        }
        if (take('{')) {
            Map<String, Object> members = new LinkedHashMap<>();
            if (take('}')) return members;
            do {
                expect('"');
                String name = string();
                expect(':');
                members.put(name, value(depth + 1));
            } while (take(','));
            expect('}');
            return members;
        }
        int start = at;
        while (at < text.length() && text.charAt(at) > ' ' && ",]}".indexOf(text.charAt(at)) < 0) at++;
        String word = text.substring(start, at);
        if (word.equals("null")) return null;
        if (word.equals("true") || word.equals("false")) return Boolean.valueOf(word);
        BigDecimal number = new BigDecimal(word);
        if (number.scale() == 0 && number.unscaledValue().bitLength() < 64) return number.longValue();
        return number;
    }

    private String string() {
        StringBuilder out = new StringBuilder();
        for (char c = text.charAt(at++); c != '"'; c = text.charAt(at++)) {
            if (c != '\\') out.append(c);
            else if ((c = text.charAt(at++)) == 'u') out.append((char) Integer.parseInt(text, at, at += 4, 16));
            else out.append("\"\\/\b\f\n\r\t".charAt("\"\\/bfnrt".indexOf(c)));
        }
        return out.toString();
    }

    private boolean take(char wanted) {
        while (at < text.length() && text.charAt(at) <= ' ') at++;
        if (at == text.length() || text.charAt(at) != wanted) return false;
        at++;
        return true;
    }

    private void expect(char wanted) {
        if (!take(wanted)) throw new IllegalArgumentException("JSON lacks " + wanted + " at " + at);
    }
}
