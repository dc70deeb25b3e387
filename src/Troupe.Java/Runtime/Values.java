package troupe.jci;

import java.awt.Graphics2D;
import java.awt.Image;
import java.awt.image.BufferedImage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.math.BigDecimal;
import java.util.Base64;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import javax.imageio.ImageIO;

/** Converts what JSON holds to Java's types. A whole number that does not fit throws; none is cut short. */
final class Values {
    private Values() {}

    static String upper(String name) {
        return name.toUpperCase(Locale.ROOT);
    }

    static Object toObject(Object json) {
        return json;
    }

    static String toString(Object json) {
        return json == null ? null : json instanceof Map || json instanceof List ? Json.write(json) : json instanceof BigDecimal number ? number.toPlainString() : json.toString();
    }

    static Character toCharacter(Object json) {
        String text = toString(json);
        if (text != null && text.length() > 1) throw new IllegalArgumentException("it is more than one character");
        return text == null ? null : Character.valueOf(text.isEmpty() ? 0 : text.charAt(0));
    }

    static Boolean toBoolean(Object json) {
        return (Boolean) json;
    }

    static BigDecimal toBigDecimal(Object json) {
        return json == null ? null : new BigDecimal(json.toString());
    }

    static Byte toByte(Object json) {
        return json == null ? null : toBigDecimal(json).byteValueExact();
    }

    static Short toShort(Object json) {
        return json == null ? null : toBigDecimal(json).shortValueExact();
    }

    static Integer toInteger(Object json) {
        return json == null ? null : toBigDecimal(json).intValueExact();
    }

    static Long toLong(Object json) {
        return json == null ? null : toBigDecimal(json).longValueExact();
    }

    static Float toFloat(Object json) {
        return json == null ? null : Float.valueOf(json.toString());
    }

    static Double toDouble(Object json) {
        return json == null ? null : Double.valueOf(json.toString());
    }

    static byte[] toBytes(Object json) {
        return json == null || json instanceof byte[] ? (byte[]) json : Base64.getDecoder().decode((String) json);
    }

    static Image toImage(Object json) {
        try {
            return json == null ? null : ImageIO.read(new ByteArrayInputStream(toBytes(json)));
        } catch (IOException unreadable) {
            return null;
        }
    }

    static byte[] png(Image image) {
        BufferedImage pixels = new BufferedImage(image.getWidth(null), image.getHeight(null), BufferedImage.TYPE_INT_ARGB);
        Graphics2D graphics = pixels.createGraphics();
        graphics.drawImage(image, 0, 0, null);
        graphics.dispose();
        ByteArrayOutputStream bytes = new ByteArrayOutputStream();
        try {
            ImageIO.write(pixels, "png", bytes);
        } catch (IOException e) {
            throw new UncheckedIOException(e);
        }
        return bytes.toByteArray();
    }

    static UnifaceDateTime toUnifaceDateTime(Object json) {
        return json == null ? null : UnifaceDateTime.parse(json.toString());
    }

    static List<?> toList(Object json) {
        return (List<?>) json;
    }

    static Map<String, ?> toMap(Object json) {
        if (json == null) return null;
        Map<String, Object> map = new LinkedHashMap<>();
        ((Map<?, ?>) json).forEach((key, value) -> map.put(key.toString(), value));
        return map;
    }

    static UnifaceOccurrence toUnifaceOccurrence(Object json) {
        if (json == null || json instanceof UnifaceOccurrence) return (UnifaceOccurrence) json;
        UnifaceOccurrence occurrence = new UnifaceOccurrence();
        occurrence.fields.putAll(toMap(json));
        return occurrence;
    }

    static UnifaceEntity toUnifaceEntity(Object json) {
        if (json == null || json instanceof UnifaceEntity) return (UnifaceEntity) json;
        UnifaceEntity entity = new UnifaceEntity();
        for (Object row : toList(json)) entity.add(toUnifaceOccurrence(row));
        return entity;
    }
}
