package troupe.jci;

import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Properties;

/**
 * An instance of a component on a Troupe node. Several threads may call it.
 *
 * <p>The properties {@code url}, {@code token}, {@code authority} and {@code timeout_ms} default to the system
 * properties {@code troupe.url} and so on, and then to {@code TROUPE_URL} and so on. {@code instance_name} names the
 * new instance, and each {@code property.NAME} goes into its property list. {@code instance} uses one that exists,
 * such as {@code CART/42}. {@code component_id} replaces the ID to check; an empty one skips the check.
 */
public class UnifaceComponent implements AutoCloseable {
    private static final String PROPERTY = "property.";

    private final Connection connection;
    private final Map<String, List<?>> operations = new HashMap<>();
    private final String instance;
    private final boolean stateless;
    private final boolean owned;
    private final ThreadLocal<Long> status = ThreadLocal.withInitial(() -> 0L);
    private volatile boolean ended;

    /**
     * Creates an instance of any component, to call with {@link #activate}.
     *
     * @param component its name
     * @param properties the settings
     * @throws UnifaceException if it cannot be created
     */
    public UnifaceComponent(String component, Properties properties) throws UnifaceException {
        this(component, "", properties);
    }

    /**
     * Creates an instance, if the node's signature has this ID.
     *
     * @param component its name
     * @param id the signature's ID
     * @param properties the settings
     * @throws UnifaceException if it cannot be created
     */
    protected UnifaceComponent(String component, String id, Properties properties) throws UnifaceException {
        connection = new Connection(properties);
        Map<String, ?> signature = connection.send("GET", "signatures/" + escape(component), null, null);
        String expected = properties.getProperty("component_id", id).strip();
        if (!expected.isEmpty() && !expected.equalsIgnoreCase(String.valueOf(signature.get("id")))) {
            throw UnifaceException.of(-51, component + " has the ID " + signature.get("id") + " on the node, not " + expected + ". Generate the class again.");
        }
        for (Object listed : list(signature.get("operations"))) {
            Map<?, ?> operation = (Map<?, ?>) listed;
            operations.put((String) operation.get("name"), list(operation.get("parameters")));
        }
        stateless = Boolean.TRUE.equals(signature.get("stateless"));
        owned = !stateless && properties.getProperty("instance") == null;
        instance = owned ? create(component, properties) : properties.getProperty("instance", component);
    }

    /**
     * Runs an operation.
     *
     * @param operation its name, in any case
     * @param params slot 0 gets the result, in its holder if it has one; the parameters start at 1, with holders for OUT and INOUT
     * @return the status, or the nearest int
     * @throws UnifaceException if the call fails
     */
    public final int activate(String operation, Object[] params) throws UnifaceException {
        List<?> declared = operations.get(Values.upper(operation));
        if (declared == null && !operation.equalsIgnoreCase("EXEC")) throw UnifaceException.of(-59, instance + " has no operation " + operation + ".");
        int count = params == null ? 0 : Math.max(0, params.length - 1);
        if (count > list(declared).size()) throw UnifaceException.of(-1122, operation + " has " + list(declared).size() + " parameters, not " + count + ". Generate the class again.");
        List<Object> inputs = new ArrayList<>();
        Map<String, UnifaceHolder> holders = new HashMap<>();
        for (int slot = 1; slot <= count; slot++) {
            Map<?, ?> parameter = (Map<?, ?>) declared.get(slot - 1);
            Object direction = parameter.get("direction");
            if (!"out".equals(direction)) inputs.add(params[slot] instanceof UnifaceHolder holder ? holder.get() : params[slot]);
            if (direction == null || direction.equals("in")) continue;
            if (!(params[slot] instanceof UnifaceHolder holder)) throw UnifaceException.of(-1118, "Parameter " + parameter.get("name") + " of " + operation + " comes back. Pass a holder.");
            holders.put((String) parameter.get("name"), holder);
        }
        Map<String, ?> answer = connection.send("POST", "activate", Map.of("instance", live(), "operation", operation, "args", inputs, "deadlineMs", connection.timeout), null);
        long code = Values.toLong(answer.get("status"));
        status.set(code);
        if (params != null && params.length > 0) {
            if (params[0] instanceof UnifaceHolder holder) fill(holder, answer.get("result"), "The result", operation);
            else params[0] = answer.get("result");
        }
        for (Map.Entry<String, ?> output : Values.toMap(answer.get("out")).entrySet()) {
            UnifaceHolder holder = holders.get(Values.upper(output.getKey()));
            if (holder != null) fill(holder, output.getValue(), output.getKey(), operation);
        }
        return (int) Math.max(Integer.MIN_VALUE, Math.min(Integer.MAX_VALUE, code));
    }

    /**
     * Runs EXEC.
     *
     * @return the status
     * @throws UnifaceException if the call fails
     */
    public int exec() throws UnifaceException {
        return activate("EXEC", null);
    }

    /**
     * Runs ACCEPT.
     *
     * @return the status
     * @throws UnifaceException if the call fails
     */
    public int accept() throws UnifaceException {
        return activate("ACCEPT", null);
    }

    /**
     * Runs QUIT.
     *
     * @return the status
     * @throws UnifaceException if the call fails
     */
    public int quit() throws UnifaceException {
        return activate("QUIT", null);
    }

    /**
     * Posts a message, and returns when it is in the mailbox.
     *
     * @param id the message's ID
     * @param data anything that a parameter can be
     * @throws UnifaceException if it is refused
     */
    public final void postMessage(String id, Object data) throws UnifaceException {
        post(id, data, false, null);
    }

    /**
     * Posts a message, and returns when it is on disk.
     *
     * @param id the message's ID
     * @param data anything that a parameter can be
     * @param idempotencyKey makes a repeated post take effect once; or null
     * @throws UnifaceException if it is refused
     */
    public final void postDurable(String id, Object data, String idempotencyKey) throws UnifaceException {
        post(id, data, true, idempotencyKey);
    }

    /** {@return the status of this thread's last call, also if its method returned something else} */
    public final long getStatus() {
        return status.get();
    }

    /** {@return the instance's name, which is also its handle} */
    public final String getInstanceName() {
        return instance;
    }

    /**
     * Deletes the instance and its data, also if this object did not create it. Doing so again is harmless.
     *
     * @throws UnifaceException if the node cannot delete it
     */
    public final void remove() throws UnifaceException {
        try {
            if (!ended && !stateless) connection.send("DELETE", "instances/" + escape(instance), null, null);
        } catch (NoSuchInstanceException alreadyGone) {
            // That is what was asked for.
        }
        ended = true;
    }

    /** Deletes the instance if this object created it, and else only lets go of it. */
    @Override
    public final void close() throws UnifaceException {
        if (owned) remove();
        ended = true;
    }

    private String create(String component, Properties properties) throws UnifaceException {
        Map<String, String> list = new HashMap<>();
        for (String name : properties.stringPropertyNames()) {
            if (name.startsWith(PROPERTY)) list.put(name.substring(PROPERTY.length()), properties.getProperty(name));
        }
        Map<String, Object> body = new HashMap<>(Map.of("component", component, "properties", list));
        body.put("name", properties.getProperty("instance_name"));
        return (String) connection.send("POST", "instances", body, null).get("name");
    }

    private void post(String id, Object data, boolean durable, String idempotencyKey) throws UnifaceException {
        Map<String, Object> body = new HashMap<>(Map.of("to", live(), "id", id, "durable", durable, "deadlineMs", connection.timeout));
        body.put("data", data);
        connection.send("POST", "messages", body, idempotencyKey);
    }

    private String live() throws UnifaceException {
        if (ended) throw UnifaceException.of(-57, instance + " has been closed or removed. Construct another.");
        return instance;
    }

    private static void fill(UnifaceHolder holder, Object json, String what, String operation) throws UnifaceException {
        try {
            holder.set(json);
        } catch (ArithmeticException | IllegalArgumentException | ClassCastException | java.time.DateTimeException e) {
            throw new UnifaceException(-56, what + " of " + operation + ", which has run, does not fit a " + holder.getClass().getSimpleName() + ". Map it to a wider type.", Map.of(), e);
        }
    }

    private static List<?> list(Object json) {
        return json == null ? List.of() : (List<?>) json;
    }

    private static String escape(String name) {
        return URLEncoder.encode(name, StandardCharsets.UTF_8).replace("+", "%20");
    }
}
