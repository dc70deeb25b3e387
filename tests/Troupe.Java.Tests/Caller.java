import java.awt.image.BufferedImage;
import java.math.BigDecimal;
import java.time.*;
import java.util.*;
import shop.*;
import troupe.jci.*;

/** Calls every type on a live node, and fails at the first wrong answer. */
public final class Caller {
    private interface Call {
        void run() throws Exception;
    }

    private Caller() {}

    public static void main(String[] arguments) throws Exception {
        String name;
        try (AllTypes all = new AllTypes(with("property.TITLE", "Mail:"))) {
            name = all.getInstanceName();
            scalars(all);
            structures(all);
            all.postMessage("A", 1);
            all.postDurable("B", "two", "key");
            all.postDurable("B", "two", "key");
            while (!all.mail().contains("B")) Thread.sleep(10);
            same("Mail: A=1 B=two", all.mail());
            UnifaceException thrown = fails(UnifaceException.class, -10001, all::fail);
            same("a=b FAIL No stock.", thrown.getAdditional().get("ARTICLE"), thrown.getContext().get("OPERATION"), thrown.getContext().get("DESCRIPTION"));
            fails(NoSuchOperationException.class, -59, all::quit);
            same("0", all.exec());
        }
        fails(NoSuchInstanceException.class, -57, () -> new AllTypes(with("instance", name)).mail());
        fails(NoSuchComponentException.class, -50, () -> new UnifaceComponent("NOBODY", new Properties()));
        fails(NoSuchComponentException.class, -51, () -> new AllTypes(with("component_id", UUID.randomUUID().toString())));
        new AllTypes(with("component_id", "")).remove();
        fails(UnifaceException.class, -21, () -> new AllTypes(with("token", "wrong")));
        fails(UnifaceException.class, -18, () -> new AllTypes(with("authority", "")));
        same("true", fails(UnifaceException.class, -32, () -> new AllTypes(with("timeout_ms", "1000")).hang()).isOutcomeUnknown());
        for (int total = 2; total <= 4; total += 2) {
            try (Counter counter = new Counter(with("instance", "COUNTER/a b/%"))) {
                same("" + total, counter.add(2));
            }
        }
        new Counter(with("instance", "COUNTER/a b/%")).remove();
        same("1", new Counter(with("instance", "COUNTER/a b/%")).add(1));
        System.out.println("passed");
    }

    private static void scalars(AllTypes all) throws Exception {
        BooleanHolder a = new BooleanHolder(true);
        ByteHolder b = new ByteHolder((byte) 126);
        CharHolder c = new CharHolder('a');
        DoubleHolder d = new DoubleHolder(1e300);
        FloatHolder e = new FloatHolder(0.1f);
        IntHolder f = new IntHolder(-1);
        LongHolder g = new LongHolder(Long.MAX_VALUE);
        ShortHolder h = new ShortHolder((short) 9);
        all.plain(a, b, c, d, e, f, g, h);
        same("false 127 b 2.0E300 0.2 0 9223372036854775806 10", a.value, b.value, c.value, d.value, e.value, f.value, g.value, h.value);
        fails(UnifaceException.class, -56, () -> all.plain(a, b, c, d, e, f, g, h));

        _BooleanHolder i = new _BooleanHolder(true);
        _ByteHolder j = new _ByteHolder((byte) 1);
        CharacterHolder k = new CharacterHolder('x');
        _DoubleHolder l = new _DoubleHolder(Double.NaN);
        _FloatHolder m = new _FloatHolder(1.5f);
        IntegerHolder n = new IntegerHolder();
        _LongHolder o = new _LongHolder(Long.MIN_VALUE);
        _ShortHolder p = new _ShortHolder();
        all.boxed(i, j, k, l, m, n, o, p);
        same("null 1 x NaN 1.5 7 -9223372036854775808 null", i.value, j.value, k.value, l.value, m.value, n.value, o.value, p.value);

        String text = "\"\\\n\0\u00e9\ud83d\ude00";
        StringHolder copy = new StringHolder();
        UnifaceRawHolder raw = new UnifaceRawHolder(new byte[] {0, -1});
        UnifaceDateTimeHolder day = new UnifaceDateTimeHolder(new UnifaceDateTime(LocalDate.of(2024, 2, 28)));
        UnifaceDateTimeHolder time = new UnifaceDateTimeHolder(new UnifaceDateTime(LocalTime.of(1, 2, 3, 123456789)));
        UnifaceDateTimeHolder moment = new UnifaceDateTimeHolder(UnifaceDateTime.parse("2026-12-31T23:59-05:00"));
        same("-3 -3", all.rest(text, copy, raw, day, time, moment), all.getStatus());
        same(text + " [-1, 0] 2024-02-29 02:02:03.1234567 2027-01-01T23:59-05:00", copy.value, Arrays.toString(raw.value), day.value, time.value, moment.value);

        same("1234567890123456788.123456789 0.50", all.less(new BigDecimal("1234567890123456789.123456789")), all.less(BigDecimal.ONE, new BigDecimal("0.50")));
        fails(UnifaceException.class, -1118, () -> all.less(new BigDecimal("0.12345678901234567890123456789012")));
        same("42 0.30000000000000004 -Infinity", all.doubled(21), all.same(0.1 + 0.2), all.same(Double.NEGATIVE_INFINITY));
        Object[] params = {null, "12"};
        all.activate("narrow", params);
        same("12", params[0]);
    }

    private static void structures(AllTypes all) throws Exception {
        BufferedImage image = new BufferedImage(2, 1, BufferedImage.TYPE_INT_RGB);
        image.setRGB(1, 0, 0x123456);
        same("ff123456", Integer.toHexString(((BufferedImage) all.picture(image)).getRGB(1, 0)));
        UnifaceOccurrence point = all.move(new UnifaceOccurrence().set("X", 1).set("LABEL", "a"), List.of(2, 3), Map.of("a", "b"));
        same("6 b", point.getLong("X"), point.getString("label"));
        UnifaceEntityHolder dishes = new UnifaceEntityHolder(new UnifaceEntity());
        dishes.value.add(new UnifaceOccurrence().set("NR", 9007199254740993L).set("UNIT_PRICE", new BigDecimal("1.10")));
        UnifaceOccurrenceHolder first = new UnifaceOccurrenceHolder();
        all.raise(first, dishes);
        same("9007199254740993 1.11", first.value.getLong("NR"), dishes.value.get(0).getBigDecimal("UNIT_PRICE"));
    }

    private static Properties with(String name, String value) {
        Properties properties = new Properties();
        properties.setProperty(name, value);
        return properties;
    }

    private static void same(String expected, Object... values) {
        String actual = String.join(" ", Arrays.stream(values).map(String::valueOf).toList());
        if (!expected.equals(actual)) throw new AssertionError("Expected " + expected + ", but got " + actual);
    }

    private static UnifaceException fails(Class<?> type, int number, Call call) throws Exception {
        try {
            call.run();
        } catch (UnifaceException e) {
            if (e.getClass() != type || e.getNumber() != number) throw e;
            return e;
        }
        throw new AssertionError("Expected error " + number);
    }
}
