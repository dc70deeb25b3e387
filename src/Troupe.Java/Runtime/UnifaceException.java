package troupe.jci;

import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/** A failure, with Troupe's error number. */
public class UnifaceException extends Exception {
    private static final long serialVersionUID = 1L;
    /** An ID ends at the first equals sign that no percent sign protects. */
    private static final Pattern ITEM = Pattern.compile("((?:%[=:%]|[^=])*+)=?(.*)", Pattern.DOTALL);

    private final int number;
    private final boolean outcomeUnknown;
    private final LinkedHashMap<String, String> context = new LinkedHashMap<>();
    private final LinkedHashMap<String, String> additional = new LinkedHashMap<>();

    UnifaceException(int number, String description, Map<String, ?> problem, Throwable cause) {
        super(number + ": " + description, cause);
        this.number = number;
        outcomeUnknown = Boolean.TRUE.equals(problem.get("outcomeUnknown"));
        context.put("ERROR", Integer.toString(number));
        if (problem.get("mnemonic") instanceof String mnemonic) context.put("MNEM", mnemonic);
        context.put("DESCRIPTION", description);
        if (problem.get("callStack") instanceof List<?> frames && !frames.isEmpty() && frames.get(0) instanceof Map<?, ?> frame) {
            frame.forEach((name, value) -> context.put(Values.upper(name.toString()), String.valueOf(value)));
        }
        if (problem.get("additional") instanceof String items && !items.isEmpty()) {
            // Items are separated by ESC, and NAK protects the separators of a nested list.
            for (String item : items.split("(?<!\\x15)\\x1B")) {
                Matcher pair = ITEM.matcher(item.replace("\025\033", "\033"));
                if (pair.matches()) additional.put(pair.group(1).replaceAll("%([=:%])", "$1"), pair.group(2).replaceAll("%([=:%])", "$1"));
            }
        }
    }

    static UnifaceException of(int number, String description) {
        return of(number, description, Map.of());
    }

    static UnifaceException of(int number, String description, Map<String, ?> problem) {
        return switch (number) {
            case -50, -51, -58 -> new NoSuchComponentException(number, description, problem);
            case -57 -> new NoSuchInstanceException(number, description, problem);
            case -59 -> new NoSuchOperationException(number, description, problem);
            default -> new UnifaceException(number, description, problem, null);
        };
    }

    /** {@return the error number, as in $procerror} */
    public int getNumber() {
        return number;
    }

    /** {@return whether the call may have taken effect all the same} */
    public boolean isOutcomeUnknown() {
        return outcomeUnknown;
    }

    /** {@return ERROR, MNEM and DESCRIPTION, and the INSTANCE, COMPONENT, OPERATION, METHOD and LINE that threw} */
    public Map<String, String> getContext() {
        return Collections.unmodifiableMap(context);
    }

    /** {@return the items of the ADDITIONAL list} */
    public Map<String, String> getAdditional() {
        return Collections.unmodifiableMap(additional);
    }
}
