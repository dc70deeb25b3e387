package troupe.jci;

import java.io.IOException;
import java.io.InputStream;
import java.net.ConnectException;
import java.net.URI;
import java.net.http.HttpClient;
import java.net.http.HttpConnectTimeoutException;
import java.net.http.HttpRequest;
import java.net.http.HttpResponse;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.KeyStore;
import java.security.cert.Certificate;
import java.security.cert.CertificateFactory;
import java.time.Duration;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutionException;
import java.util.concurrent.TimeUnit;
import java.util.concurrent.TimeoutException;
import javax.net.ssl.SSLContext;
import javax.net.ssl.SSLHandshakeException;
import javax.net.ssl.TrustManagerFactory;

/** A node's HTTP API. Components that trust the same authority share their connections. */
final class Connection {
    /** Lets the node's own answer to a missed deadline arrive, since it says more. */
    private static final long GRACE_MILLIS = 5000;
    private static final Map<String, HttpClient> CLIENTS = new HashMap<>();

    final int timeout;
    private final String url;
    private final String token;
    private final HttpClient client;

    Connection(Properties properties) throws UnifaceException {
        url = setting(properties, "url", "http://127.0.0.1:13080").replaceAll("/+$", "");
        token = setting(properties, "token", "");
        String millis = setting(properties, "timeout_ms", "30000");
        if (!url.matches("https?://[^\\s@?#]+")) throw UnifaceException.of(-1118, "The url must be like http://127.0.0.1:13080, without a user or query.");
        if (!token.matches("[ -~]*")) throw UnifaceException.of(-1118, "The token must be printable ASCII.");
        if (!millis.matches("[1-9]\\d{0,7}")) throw UnifaceException.of(-1118, "timeout_ms must be a positive number of milliseconds, of 8 digits at most.");
        timeout = Integer.parseInt(millis);
        client = client(setting(properties, "authority", ""));
    }

    Map<String, ?> send(String method, String path, Map<String, ?> body, String idempotencyKey) throws UnifaceException {
        HttpRequest.Builder request;
        try {
            request = HttpRequest.newBuilder(URI.create(url + "/v1/" + path)).header("Content-Type", "application/json")
                .method(method, body == null ? HttpRequest.BodyPublishers.noBody() : HttpRequest.BodyPublishers.ofString(Json.write(body)));
            if (!token.isEmpty()) request.header("Authorization", "Bearer " + token);
            if (idempotencyKey != null) request.header("Idempotency-Key", idempotencyKey);
        } catch (IllegalArgumentException e) {
            throw new UnifaceException(-1118, "The request cannot be sent: " + e.getMessage() + ".", Map.of(), e);
        }
        HttpResponse<String> response = exchange(request.build());
        boolean succeeded = response.statusCode() / 100 == 2;
        Map<String, ?> answer;
        try {
            answer = response.body().isEmpty() ? Map.of() : Values.toMap(Json.read(response.body()));
        } catch (IllegalArgumentException | IndexOutOfBoundsException | ClassCastException notJson) {
            answer = null;
        }
        if (answer != null && succeeded) return answer;
        if (answer != null && answer.get("error") instanceof Long number) throw UnifaceException.of(number.intValue(), String.valueOf(answer.get("detail")), answer);
        throw failure(-16, url + " answered HTTP " + response.statusCode() + ", but not as a node does. Check the url.", true, null);
    }

    private HttpResponse<String> exchange(HttpRequest request) throws UnifaceException {
        CompletableFuture<HttpResponse<String>> pending = client.sendAsync(request, HttpResponse.BodyHandlers.ofString());
        try {
            return pending.get(timeout + GRACE_MILLIS, TimeUnit.MILLISECONDS);
        } catch (TimeoutException e) {
            throw failure(-32, url + " did not answer in " + timeout + " ms.", true, e);
        } catch (InterruptedException e) {
            Thread.currentThread().interrupt();
            throw failure(-1, "The thread was interrupted while it waited for " + url + ".", true, e);
        } catch (ExecutionException e) {
            Throwable cause = e.getCause();
            if (cause instanceof ConnectException || cause instanceof HttpConnectTimeoutException || cause instanceof SSLHandshakeException) {
                throw failure(-18, "There is no connection to " + url + " (" + cause + "). Check the node, the url and the authority.", false, cause);
            }
            throw failure(-17, "The connection to " + url + " broke (" + cause + ").", true, cause);
        } finally {
            pending.cancel(true);
        }
    }

    private static UnifaceException failure(int number, String description, boolean outcomeUnknown, Throwable cause) {
        return new UnifaceException(number, description, Map.of("outcomeUnknown", outcomeUnknown), cause);
    }

    private static String setting(Properties properties, String name, String otherwise) {
        String value = properties.getProperty(name, System.getProperty("troupe." + name, System.getenv("TROUPE_" + Values.upper(name))));
        return value == null || value.isBlank() ? otherwise : value.strip();
    }

    private static synchronized HttpClient client(String authority) throws UnifaceException {
        if (!CLIENTS.containsKey(authority)) {
            HttpClient.Builder builder = HttpClient.newBuilder().version(HttpClient.Version.HTTP_1_1).connectTimeout(Duration.ofSeconds(10));
            CLIENTS.put(authority, (authority.isEmpty() ? builder : builder.sslContext(trusting(authority))).build());
        }
        return CLIENTS.get(authority);
    }

    private static SSLContext trusting(String authority) throws UnifaceException {
        try (InputStream file = Files.newInputStream(Path.of(authority))) {
            KeyStore store = KeyStore.getInstance(KeyStore.getDefaultType());
            store.load(null, null);
            for (Certificate certificate : CertificateFactory.getInstance("X.509").generateCertificates(file)) store.setCertificateEntry("authority" + store.size(), certificate);
            if (store.size() == 0) throw new IOException("it has no certificate");
            TrustManagerFactory trust = TrustManagerFactory.getInstance(TrustManagerFactory.getDefaultAlgorithm());
            trust.init(store);
            SSLContext context = SSLContext.getInstance("TLS");
            context.init(null, trust.getTrustManagers(), null);
            return context;
        } catch (IOException | GeneralSecurityException e) {
            throw failure(-1118, "The authority " + authority + " cannot be read (" + e + "). Name a PEM file.", false, e);
        }
    }
}
