package troupe.jci;

/** Carries the value of an OUT or INOUT parameter. Each subclass has a public field {@code value}. */
public abstract class UnifaceHolder {
    UnifaceHolder() {}

    abstract Object get();

    abstract void set(Object json);
}
